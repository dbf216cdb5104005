//! The learning-cycle guide, on scripted readings and on the model of the gauge.

use bms_sim::bq34z100::{Bq34z100, Config, Firmware};
use bms_sim::{Battery, Charger, Chemistry, I2cBus, Load, Sim};
use bq34z100::blocking::Gauge;
use bq34z100::learning::{Advice, Guide, Readings, Stall, Step};
use bq34z100::{Charge, Current, Millis, Ratio, Resistance, Voltage};

const EMPTY: Voltage = Voltage::from_millivolts(3000);
const TO_EMPTY: Step = Step::Empty { to: EMPTY };
const CHARGE: Step = Step::Charge { current: Current::from_milliamps(500) };
const DISCHARGE: Step = Step::Discharge { current: Current::from_milliamps(200), to: EMPTY };

const fn rest(minutes: u32) -> Step {
    Step::Rest { remaining: Millis::from_mins(minutes) }
}

const fn depth(raw: i32) -> Ratio {
    Ratio::from_ppm(raw * 15_625 / 256)
}

/// A 1000 mAh cell with TI's default thresholds, whose readings the test sets.
struct Script {
    guide: Guide,
    now: Readings,
}

impl Script {
    fn at(learned_status: u8) -> Self {
        let mut now = Readings::default();
        now.learned_status = learned_status;
        now.design_capacity = Charge::from_milliamp_hours(1000);
        now.empty_voltage = EMPTY;
        [now.taper_current, now.charge_threshold, now.discharge_threshold, now.quit_current] =
            [100, 75, 60, 40].map(Current::from_milliamps);
        Self { guide: Guide::LITHIUM, now }
    }

    fn hold(&mut self, milliamps: i32, millivolts: i32, minutes: u32) -> (Step, Option<Stall>) {
        self.now.current = Current::from_milliamps(milliamps);
        self.now.voltage = Voltage::from_millivolts(millivolts);
        self.guide.update(&self.now, Millis::ZERO);
        let Advice { step, stall, .. } = self.guide.update(&self.now, Millis::from_mins(minutes));
        (step, stall)
    }

    /// Charged from `start_depth` with Impedance Track on.
    fn charged_from(start_depth: i32) -> Self {
        let mut script = Self::at(0x04);
        (script.now.voltage_ok, script.now.start_depth) = (true, depth(start_depth));
        script.hold(500, 3900, 100);
        script.now.full = true;
        script
    }
}

#[test]
fn follows_the_steps_of_a_cycle() {
    let mut s = Script::at(0x00);
    assert_eq!(s.hold(0, 3700, 1), (TO_EMPTY, None));
    assert_eq!(s.hold(-200, 3000, 0), (rest(300), None));
    assert_eq!(s.hold(0, 3200, 299), (rest(1), None));
    assert_eq!(s.hold(0, 3200, 1), (Step::Enable, None));
    s.now.learned_status = 0x04;
    assert_eq!(s.hold(0, 3200, 1), (CHARGE, None));
    assert_eq!(s.hold(500, 3900, 100), (CHARGE, None));
    s.now.full = true;
    assert_eq!(s.hold(80, 4200, 1), (rest(120), None));
    assert_eq!(s.hold(0, 4180, 100), (rest(20), None));
    s.now.learned_status = 0x05;
    assert_eq!(s.hold(0, 4180, 20), (DISCHARGE, None));
    s.now.full = false;
    assert_eq!(s.hold(-200, 3030, 290), (DISCHARGE, None));
    assert_eq!(s.hold(0, 3200, 60), (rest(240), None));
    for (status, step) in [(0x06, Step::Done), (0x0E, Step::Done), (0x02, Step::Enable)] {
        s.now.learned_status = status;
        assert_eq!(s.hold(0, 3200, 1), (step, None));
    }
}

#[test]
fn finds_its_place_after_a_restart() {
    for (status, raw, full, step) in [
        (0x00, 16000, false, rest(240)),
        (0x04, 16000, false, CHARGE),
        (0x04, 100, true, rest(60)),
        (0x05, 100, true, DISCHARGE),
        (0x05, 400, false, DISCHARGE),
        (0x05, 16000, false, rest(240)),
    ] {
        let mut s = Script::at(status);
        (s.now.depth, s.now.full, s.now.ocv_taken) = (depth(raw), full, true);
        (s.now.voltage_ok, s.now.start_depth) = (status == 0x04, depth(16000));
        s.now.state_time = Millis::from_mins(60);
        assert_eq!(s.hold(0, 3500, 0), (step, None), "{status:#04X} at {raw}");
    }
    let mut s = Script::at(0x05);
    assert_eq!(s.hold(0, 3500, 1), (rest(0), None));
    (s.now.depth, s.now.ocv_taken) = (depth(8000), true);
    assert_eq!(s.hold(0, 3500, 6), (CHARGE, Some(Stall::NeitherFullNorEmpty)));
}

#[test]
fn refuses_thresholds_that_cannot_work() {
    let mut s = Script::at(0x00);
    s.now.quit_current = Current::from_milliamps(50);
    assert_eq!(s.hold(0, 3700, 0), (Step::Configure, Some(Stall::QuitCurrentTooHigh)));
    s.now.taper_current = Current::from_milliamps(75);
    assert_eq!(s.hold(0, 3700, 0), (Step::Configure, Some(Stall::ThresholdsOutOfOrder)));
}

#[test]
fn explains_a_cycle_stuck_at_04() {
    for milliamps in [0, 60] {
        let mut s = Script::at(0x04);
        s.hold(500, 4000, 100);
        assert_eq!(s.hold(milliamps, 4050, 10), (CHARGE, Some(Stall::FullNotDetected)));
    }

    // TI gives 14746 as the least span.
    let mut s = Script::charged_from(14745);
    s.now.ocv_taken = true;
    let too_small = Stall::SpanTooSmall { percent: 89, needed: 90 };
    assert_eq!(s.hold(0, 4180, 120), (TO_EMPTY, Some(too_small)));
    s.guide = Guide::LEAD_OR_NICKEL;
    assert_eq!(s.hold(0, 4180, 120), (rest(0), None));

    let mut s = Script::charged_from(14746);
    assert_eq!(s.hold(0, 4180, 360), (rest(0), Some(Stall::VoltageNotSettled)));
    (s.now.ocv_taken, s.now.voltage_ok) = (true, false);
    assert_eq!(s.hold(0, 4180, 1), (TO_EMPTY, Some(Stall::CapacityNotLearned)));
    (s.now.ocv_taken, s.now.full) = (false, false);
    s.hold(-200, 3000, 300);
    assert_eq!(s.hold(0, 3200, 10), (rest(290), None));
    assert_eq!(s.hold(0, 3200, 290), (CHARGE, None));
}

#[test]
fn explains_a_cycle_stuck_at_05() {
    let mut s = Script::at(0x05);
    let too_slow = Stall::DischargeTooSlow { least: Current::from_milliamps(100) };
    assert_eq!(s.hold(-99, 3900, 1), (DISCHARGE, Some(too_slow)));
    assert_eq!(s.hold(-100, 3900, 1), (DISCHARGE, None));
    assert_eq!(s.hold(0, 3400, 1), (CHARGE, Some(Stall::DischargeStoppedEarly)));
    s.now.resistance_updates_off = true;
    assert_eq!(s.hold(-200, 3400, 1), (DISCHARGE, Some(Stall::ResistanceUpdatesOff)));
    s.hold(-200, 3000, 1);
    (s.now.resistance_updates_off, s.now.ocv_taken) = (false, true);
    assert_eq!(s.hold(0, 3200, 360), (CHARGE, Some(Stall::ResistanceNotLearned)));
    assert_eq!(rest(299).to_string(), "rest for 4 h 59 min, with no charger and no load");
}

/// What goes wrong on the bench.
#[derive(Clone, Copy, PartialEq)]
enum Fault {
    None,
    HostRestarts,
    ProtectorCutsOff,
    TerminateVoltageTooHigh,
    ChargerStopsEarly,
    LoadTooSmall,
    WrongChemistry,
}

/// Does as the guide says until it is done or stalls. Returns that advice and Update Status.
fn obey(fault: Fault) -> (Advice, u8) {
    let sim = Sim::new();
    let battery = Battery::new(&sim, Chemistry::Nmc, 1);
    battery.set_capacity(Charge::from_milliamp_hours(1000));
    // Enough for the taper to last its two windows.
    battery.set_resistance(Resistance::from_milliohms(150));
    let bus = I2cBus::new(&sim);
    let chip = Bq34z100::new(&bus, &battery, Config::new(Firmware::G1));
    chip.set_wrong_chemistry(fault == Fault::WrongChemistry);
    if fault == Fault::TerminateVoltageTooHigh {
        chip.poke(80, 53, &3650_u16.to_be_bytes());
    }
    chip.reload();
    let mut gauge = Gauge::new(bus, sim.delay());
    let (mut guide, mut then) = (Guide::LITHIUM, sim.now());
    for poll in 0..6000 {
        if fault == Fault::HostRestarts && poll % 97 == 0 {
            guide = Guide::LITHIUM;
        }
        let readings = gauge.learning_readings().unwrap();
        let advice = guide.update(&readings, sim.now().since(then));
        then = sim.now();
        if advice.step == Step::Done || advice.stall.is_some() {
            sim.assert_no_misuse();
            return (advice, chip.peek::<1>(82, 4)[0]);
        }
        let cut_off = fault == Fault::ProtectorCutsOff && readings.voltage.millivolts() < 3500;
        if cut_off || fault == Fault::ChargerStopsEarly && readings.voltage.millivolts() > 4000 {
            battery.set_switches(false, false);
        }
        battery.set_charger(None);
        battery.set_load(Load::None);
        let load = |milliamps| battery.set_load(Load::Current(Current::from_milliamps(milliamps)));
        match advice.step {
            Step::Enable => gauge.enable_impedance_track_irreversibly().unwrap(),
            Step::Empty { .. } => load(200),
            Step::Discharge { .. } if fault == Fault::LoadTooSmall => load(80),
            Step::Discharge { current, .. } => load(current.milliamps()),
            Step::Charge { current } => {
                battery.set_charger(Charger::new(current, Voltage::from_millivolts(4200)));
            }
            _ => {}
        }
        let resting = matches!(advice.step, Step::Rest { .. });
        sim.advance(Millis::from_secs(if resting { 120 } else { 20 }));
    }
    panic!("the cycle neither ended nor stalled: {guide:?}");
}

#[test]
fn leads_the_model_through_a_whole_cycle() {
    for fault in [Fault::None, Fault::HostRestarts] {
        let (advice, status) = obey(fault);
        assert_eq!((advice.step, advice.stall, status), (Step::Done, None, 0x06));
    }
}

#[test]
fn names_each_fault_of_the_bench() {
    let too_slow = Stall::DischargeTooSlow { least: Current::from_milliamps(100) };
    for (fault, stall, stuck_at) in [
        (Fault::ProtectorCutsOff, Stall::DischargeStoppedEarly, 0x00),
        (Fault::ChargerStopsEarly, Stall::FullNotDetected, 0x04),
        (Fault::LoadTooSmall, too_slow, 0x05),
        (Fault::WrongChemistry, Stall::ResistanceUpdatesOff, 0x05),
    ] {
        let (advice, status) = obey(fault);
        assert_eq!((advice.stall, status), (Some(stall), stuck_at));
    }
    let (advice, status) = obey(Fault::TerminateVoltageTooHigh);
    assert!(matches!(advice.stall, Some(Stall::SpanTooSmall { needed: 90, .. })), "{advice}");
    assert_eq!(status, 0x04);
}
