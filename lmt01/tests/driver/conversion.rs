use lmt01::Package::{To92, Wson};
use lmt01::{CountError, Temperature, linear_temperature};

#[test]
fn the_equation_gives_the_published_values() {
    assert_eq!(linear_temperature(1), Ok(Temperature::from_microcelsius(-49_937_500)));
    for (pulses, celsius) in [(160, -40), (800, 0), (1280, 30), (1600, 50), (3200, 150)] {
        assert_eq!(linear_temperature(pulses), Ok(Temperature::from_celsius(celsius)));
    }
    assert_eq!(linear_temperature(4095), Ok(Temperature::from_microcelsius(205_937_500)));
}

#[test]
fn the_tables_give_the_published_values() {
    let to92 = [
        26, 181, 338, 494, 651, 808, 966, 1125, 1284, 1443, 1602, 1762, 1923, 2084, 2245, 2407,
        2569, 2731, 2893, 3057, 3218,
    ];
    let wson = [
        26, 181, 337, 494, 651, 808, 966, 1125, 1284, 1443, 1603, 1762, 1923, 2084, 2245, 2407,
        2569, 2731, 2894, 3058, 3221,
    ];
    for (package, counts) in [(To92, to92), (Wson, wson)] {
        for (pulses, celsius) in counts.into_iter().zip((-50..).step_by(10)) {
            assert_eq!(package.temperature(pulses), Ok(Temperature::from_celsius(celsius)));
        }
    }
    assert_eq!(Wson.temperature(2814), Ok(Temperature::from_celsius(125)));
    assert!((To92.temperature(1286).unwrap().millicelsius() - 30_125).abs() <= 10);
}

#[test]
fn every_rated_count_is_a_sixteenth_of_a_degree_above_the_last() {
    for (package, most) in [(To92, 3228), (Wson, 3231)] {
        for pulses in 15..most {
            let step =
                package.temperature(pulses + 1).unwrap() - package.temperature(pulses).unwrap();
            assert!((60..=65).contains(&step.millicelsius()), "{package:?} {pulses}: {step}");
        }
    }
}

#[test]
fn counts_that_stand_for_no_temperature_are_errors() {
    for (package, most) in [(To92, 3228), (Wson, 3231)] {
        assert_eq!(package.temperature(0), Err(CountError::NoPulses));
        for pulses in 1..15 {
            assert_eq!(package.temperature(pulses), Err(CountError::TooFew(pulses)));
        }
        for pulses in most + 1..=u16::MAX {
            assert_eq!(package.temperature(pulses), Err(CountError::TooMany(pulses)));
        }
    }
    assert_eq!(linear_temperature(0), Err(CountError::NoPulses));
    assert_eq!(linear_temperature(4096), Err(CountError::TooMany(4096)));
}
