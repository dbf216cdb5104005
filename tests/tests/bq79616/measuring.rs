//! Both ADCs.

use bq7961x::thermistor::{Divider, NTC_103AT};

use super::rig::*;

const DIVIDER: Divider = Divider::with_pull_up(Resistance::from_ohms(10_000));

#[test]
fn only_the_bytes_needed_travel_in_one_exchange() {
    let mut rig = Rig::running();
    let model = rig.model.clone();
    let assert_cost = |bytes: u64| {
        let traffic = model.take_counters();
        assert_eq!((traffic.commands, traffic.response_bytes), (1, 3 * (bytes + 6)));
    };
    model.take_counters();
    rig.assert_cells_are_right();
    assert_cost(32);
    for (pins, bytes) in [(0..2, 4), (7..8, 2)] {
        run(rig.chain.gpios(pins)).unwrap();
        assert_cost(bytes);
    }
    run(rig.chain.gpios_with_tsref(0..2)).unwrap();
    assert_cost(6);
    assert_eq!(run(rig.chain.gpios(7..9)), Err(Error::Config(ConfigError::NoSuchPin)));
}

#[test]
fn no_false_cell_readings() {
    let mut rig = Rig::<SpiBridge>::started(false, false);
    assert!(run(rig.chain.cells()).unwrap().iter().all(|it| it == Err(Invalid::NotConfigured)));
    run(rig.chain.configure(&config())).unwrap();
    run(rig.chain.stop_adc(1)).unwrap();
    assert_eq!(run(rig.chain.verify_configuration()), Ok(()));
    rig.battery.cell(3).force_voltage(mv(5960));
    rig.battery.cell(4).force_voltage(mv(-100));
    rig.model.cut(2);
    let cells = run(rig.chain.cells()).unwrap();
    assert_eq!((cells.iter().count(), cells.device(1).count()), (40, 14));
    assert_near(cells.input(0, 3), 5960);
    assert_near(cells.cell(4), -100);
    let reasons = [3, 16, 30, 40].map(|cell| cells.cell(cell).unwrap_err());
    assert_eq!(
        reasons,
        [Invalid::OutOfRange, Invalid::NotMeasured, Invalid::NoAnswer, Invalid::NoSuchChannel]
    );
    run(rig.chain.start_adc(1, Filters::CELLS)).unwrap();
    assert_near(run(rig.chain.cells()).unwrap().cell(16), 3680);
    let modules = run(rig.chain.module_voltages()).unwrap();
    assert_eq!((modules[1].is_ok(), modules[2]), (true, Err(Invalid::NoAnswer)));
}

#[test]
fn a_bus_bar_is_no_cell() {
    let mut rig = Rig::running();
    let with_bar = config().with_bus_bars(set(&[12])).unwrap();
    assert_eq!(run(rig.chain.configure(&with_bar)), Err(Error::NoSuchChannel { device: 2 }));
    run(rig.chain.configure_device(1, &with_bar)).unwrap();
    rig.battery.cell(28).force_voltage(mv(4));
    rig.model.monitor(2).set_bus_bar_voltage(mv(-250));
    rig.poll_for(1);
    assert_eq!(run(rig.chain.cells()).unwrap().cell(28), Err(Invalid::BusBar));
    assert!(run(rig.chain.faults(1)).unwrap().is_empty());
    assert_near(run(rig.chain.bus_bars()).unwrap()[2], -250);
    assert_near(run(rig.chain.aux_voltages(2, AuxInput::BusBar)).unwrap()[2], -250);
    let refusal = Error::Balance { device: 1, cause: BalanceError::NoSuchCell };
    assert_eq!(run(rig.chain.start_balancing(&[set(&[]), set(&[12])], &automatic())), Err(refusal));
}

#[test]
fn thermistors_need_their_reference() {
    let mut rig = Rig::running();
    rig.battery.cell(16).set_temperature(Temperature::from_celsius(40));
    rig.model.monitor(2).set_gpio(3, model::GpioInput::Voltage(mv(0)));
    rig.poll_for(1);
    let tsref = run(rig.chain.tsref()).unwrap();
    let alone = run(rig.chain.gpios(2..4)).unwrap();
    assert_eq!(alone.ratio(1, 3), Err(Invalid::NoReference));
    for pins in [alone.with_tsref(&tsref), run(rig.chain.gpios_with_tsref(3..4)).unwrap()] {
        let temperature = |device, pin| pins.temperature(device, pin, DIVIDER, &NTC_103AT);
        assert!((temperature(1, 3).unwrap().millicelsius() - 40_000).abs() < 200);
        assert_eq!(temperature(2, 3), Err(Invalid::Thermistor(thermistor::Error::Shorted)));
        assert_eq!([2, 4].map(|pin| temperature(1, pin)), [Err(Invalid::NotMeasured); 2]);
    }
}

#[test]
fn switching_tsref_trips_no_protector() {
    let mut rig = Rig::running();
    let earlier = run(rig.chain.tsref()).unwrap();
    run(rig.chain.set_tsref(false)).unwrap();
    let pins = run(rig.chain.gpios_with_tsref(3..4)).unwrap();
    assert_near(pins.tsref(0), 0);
    assert_eq!(pins.with_tsref(&earlier).ratio(0, 3), Err(Invalid::NoReference));
    rig.assert_healthy();
    run(rig.chain.set_tsref(true)).unwrap();
    assert_eq!(run(rig.chain.gpios_with_tsref(3..4)).unwrap().ratio(0, 3).unwrap().percent(), 50);
    rig.assert_healthy();
    assert_ne!(rig.model.monitor(0).register(0x052C) & 0x10, 0);
}

#[test]
fn the_aux_adc_reaches_every_input() {
    let mut rig = Rig::running();
    rig.model.monitor(1).set_die_temperature(Temperature::from_celsius(-12));
    rig.poll_for(1);
    assert_eq!(run(rig.chain.die_temperatures()).unwrap()[1].unwrap().celsius(), -12);
    assert_eq!(run(rig.chain.aux_die_temperatures()).unwrap()[1].unwrap().celsius(), -12);
    assert!((run(rig.chain.module_voltages()).unwrap()[2].unwrap() - mv(37_725)).abs() < mv(3));
    for (input, millivolts) in [
        (AuxInput::Cell(9), 3795),
        (AuxInput::Gpio(3), 2500),
        (AuxInput::Bandgap, 1100),
        (AuxInput::OvervoltageLimit, 4200),
        (AuxInput::UndervoltageLimit, 2800),
        (AuxInput::OvertemperatureDac, 500),
        (AuxInput::UndertemperatureDac, 4000),
    ] {
        assert_near(run(rig.chain.aux_voltages(Target::All, input)).unwrap()[2], millivolts);
    }
    assert_eq!(
        run(rig.chain.aux_voltages(2, AuxInput::Cell(10))),
        Err(Error::NoSuchChannel { device: 2 })
    );
    run(rig.chain.stop_aux_adc(Target::All)).unwrap();
    assert_eq!([0x032C, 0x032D, 0x030F].map(|at| rig.model.monitor(2).register(at)), [1, 1, 0]);
    rig.assert_healthy();
}
