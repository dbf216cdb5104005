//! Encoders over their whole range, against the datasheet's formulas.

use tps65381::*;

#[test]
fn windows_are_the_tightest_that_fit_and_refused_only_if_none_does() {
    for period in 0..100 {
        for lateness in 0..20 {
            // The clock's grain and the bus take 1.5 ms at each end.
            let earliest = f64::from(period) * 1e3 - 1500.0;
            let latest = f64::from(period + lateness) * 1e3 + 1500.0;
            let fits = |rt: u8, rw: u8| {
                f64::from(rt) * 577.5 <= earliest && latest <= f64::from(rt + rw) * 522.5
            };
            let best =
                (2..=127).rev().find_map(|rt| Some((rt, (2..=31).find(|&rw| fits(rt, rw))?)));
            let windows = Windows::new(Millis(period), Millis(lateness)).ok();
            assert_eq!(
                windows.map(|w| (w.window1().0, w.window2().0)),
                best,
                "{period} {lateness}"
            );
        }
    }
}

#[test]
fn a_refusal_gives_the_range() {
    let refusal =
        |period, late| Windows::new(Millis(period), Millis(late)).unwrap_err().to_string();
    assert_eq!(refusal(82, 0), "watchdog period: 82 ms is outside 3 ms to 81 ms");
    assert_eq!(refusal(60, 8), "watchdog lateness at this period: 8 ms is outside 0 ms to 7 ms");
    assert!(refusal(u32::MAX, 0).contains("period:") && refusal(3, u32::MAX).contains("to 12 ms"));
    assert!(SafeExit::NEVER.with_restarts(15).is_err());
    assert!(SafeExit::NEVER.with_power_down_at(0).is_err());
}

#[test]
fn error_pin_limits_are_never_laxer_than_asked() {
    for (encode, step) in
        [(encode::tms570_limit as fn(_, _) -> _, 5.25), (encode::pwm_limit, 15.75)]
    {
        for limit in (0..5000).chain([u32::MAX]) {
            let trips = |code: u8| (f64::from(code) + 1.0) * step;
            let asked = f64::from(limit);
            let Ok(safe) = encode(Micros(limit), Rounding::Safe) else {
                assert!(asked < trips(1) || asked > trips(255));
                continue;
            };
            assert!(safe.code >= 1 && (0.0..step).contains(&(asked - trips(safe.code))));
            assert_eq!(f64::from(safe.value.0), trips(safe.code).ceil());
            let nearest = encode(Micros(limit), Rounding::Nearest).unwrap();
            assert!((asked - trips(nearest.code)).abs() <= step / 2.0);
        }
    }
}

#[test]
fn the_time_in_safe_is_never_shorter_than_asked() {
    for time in 0..400 {
        let code = (0..8).find(|code| (2 * code + 1) * 22 >= time).filter(|_| time >= 22);
        let setting = encode::safe_time(Millis(time), Rounding::Safe).ok();
        assert_eq!(setting.map(|setting| u32::from(setting.code)), code);
    }
    for (time, nearest) in [(70, 66), (87, 66), (88, 110), (107, 110)] {
        assert_eq!(encode::safe_time(Millis(time), Rounding::Nearest).unwrap().value.0, nearest);
    }
}

#[test]
fn analog_signals_scale_by_their_dividers() {
    use Analog::*;
    let signals = [Vdd5, Vdd6, ChargePump, SensorSupply, SafingBattery, Battery, MainBandGap];
    let scaled = signals.map(|signal| signal.scale(Voltage::from_volts(2)).millivolts());
    assert_eq!(scaled, [4000, 6000, 27_000, 8000, 20_000, 20_000, 2000]);
    assert_eq!(ChargePump.scale(Voltage::MAX), Voltage::MAX);
}
