use bms_sim::Sim;
use bms_sim::lmt01::{Fault, Lmt01, Package, Timing};
use bms_units::{Millis, Temperature};
use embedded_hal::digital::{InputPin, OutputPin};

fn powered(package: Package, timing: Timing, celsius: i32) -> (Sim, Lmt01) {
    let sim = Sim::new();
    let sensor = Lmt01::new(&sim, package);
    sensor.set_timing(timing);
    sensor.set_temperature(Temperature::from_celsius(celsius));
    sensor.power_pin().set_high().unwrap();
    (sim, sensor)
}

#[test]
fn the_first_burst_carries_the_table_count_on_pin_and_counter() {
    for (package, celsius, pulses) in [
        (Package::To92, -50, 26),
        (Package::To92, 0, 808),
        (Package::To92, 150, 3218),
        (Package::Wson, 125, 2814),
        (Package::Wson, 150, 3221),
    ] {
        for (timing, first_ms) in [(Timing::Min, 46), (Timing::Typ, 50), (Timing::Max, 54)] {
            let (sim, sensor) = powered(package, timing, celsius);
            let (mut pin, mut was_high, mut rises) = (sensor.pulse_pin(), false, Vec::new());
            while sim.now().millis() < 104 {
                let high = pin.is_high().unwrap();
                if high && !was_high {
                    rises.push(sim.now().millis());
                }
                was_high = high;
            }
            assert_eq!(
                (rises[0], rises.len() as u32, sensor.counter().edges()),
                (first_ms, pulses, pulses)
            );
        }
    }
}

#[test]
fn unwatched_bursts_are_counted() {
    let (sim, sensor) = powered(Package::To92, Timing::Typ, 0);
    sim.advance(Millis(97 * 100));
    assert_eq!(sensor.counter().edges(), 80_800);
}

#[test]
fn faults_change_the_count() {
    for (fault, edges) in [(Fault::Missing, 0), (Fault::StuckHigh, 0), (Fault::Oscillating, 8800)] {
        let (sim, sensor) = powered(Package::To92, Timing::Typ, 0);
        sensor.set_fault(fault);
        sim.advance_nanos(100_005_000);
        sensor.inject_noise(3);
        assert_eq!(sensor.counter().edges(), edges + 3);
    }
}

#[test]
fn a_short_rest_is_misuse() {
    for (off, misuses) in [(49, 1), (50, 0)] {
        let (sim, sensor) = powered(Package::To92, Timing::Typ, 0);
        sensor.set_power_on_edge(true);
        sensor.set_powered(false);
        sim.advance(Millis(off));
        sensor.set_powered(true);
        assert_eq!((sim.misuse_count(), sensor.counter().edges()), (misuses, 1));
    }
}
