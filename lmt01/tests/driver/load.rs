use lmt01::{LoadCircuit, LoadError, Resistance, Voltage};

fn circuit(supply: i32, low: i32, high: i32) -> LoadCircuit {
    let mv = Voltage::from_millivolts;
    LoadCircuit::new(mv(supply), mv(low), mv(high))
}

fn ohms(circuit: LoadCircuit) -> (u32, u32) {
    let window = circuit.window().unwrap();
    (window.start().ohms(), window.end().ohms())
}

#[test]
fn each_limit_can_close_the_window() {
    // 0.9 V / 112.5 µA, and 0.4 V / 40 µA.
    assert_eq!(ohms(circuit(5_000, 400, 900)), (8_000, 10_000));
    // (3.3 − 2.0) V / 143 µA while sending. TI's 6.81 kΩ fits.
    assert_eq!(ohms(circuit(3_300, 450, 550)), (4_889, 9_090));
    // (2.19 − 2.15) V / 40 µA while converting.
    assert_eq!(ohms(circuit(2_190, 90, 90)), (800, 1_000));
    // 2.15 µs / (2.2 × 150 pF).
    assert_eq!(ohms(circuit(3_300, 450, 550).with_picofarads(150)), (4_889, 6_515));
}

#[test]
fn a_plain_logic_input_or_a_long_cable_has_no_window() {
    let (at_least, at_most) = (Resistance::from_ohms(17_778), Resistance::from_ohms(9_090));
    assert_eq!(circuit(3_300, 800, 2_000).window(), Err(LoadError::NoWindow { at_least, at_most }));
    let cable = circuit(3_300, 450, 550).with_picofarads(1_000);
    assert!(matches!(cable.window(), Err(LoadError::NoWindow { .. })));
}

#[test]
fn bad_input_is_named() {
    for supply in [i32::MIN, 2_150, 5_501] {
        assert_eq!(circuit(supply, 450, 550).window(), Err(LoadError::Supply));
    }
    for (low, high) in [(0, 550), (-1, 550), (551, 550)] {
        assert_eq!(circuit(3_300, low, high).window(), Err(LoadError::Thresholds));
    }
    assert!(matches!(circuit(3_300, 1, i32::MAX).window(), Err(LoadError::NoWindow { .. })));
}
