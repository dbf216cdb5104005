//! GPIOs, the SPI controller and the OTP.

use embedded_hal::spi::{MODE_0, Operation};

use super::SpiDevice;
use super::rig::*;

/// TIDA-010271: two multiplexers and an EEPROM, powered by pin 2.
pub fn channel(number: usize) -> Gpios {
    let pins =
        Gpios::OFF.with(0, GpioMode::Analog).with(1, GpioMode::Analog).with(2, GpioMode::High);
    (0..3).fold(pins, |pins, bit| pins.with(4 + bit, GpioMode::output(number >> bit & 1 != 0)))
}

pub fn board<B: Base>() -> Rig<B> {
    let mut rig = Rig::started(false, true);
    let config = config().with_gpios(channel(0)).with_masked(FaultGroups::OTP_CRC);
    run(rig.chain.configure(&config)).unwrap();
    rig
}

fn scan<B: Base>() {
    let mut rig = board::<B>();
    rig.model.monitor(2).tie_to_tsref(8 + 5, true);
    for number in 0..8 {
        rig.model.take_counters();
        run(rig.chain.write_gpios(Target::All, channel(number))).unwrap();
        run(rig.chain.wait(Bq79616::GPIO_ROUND));
        assert_eq!(rig.model.counters().commands, 1);
        let ratio = run(rig.chain.gpios_with_tsref(0..2)).unwrap().ratio(2, 1).unwrap();
        assert_eq!(ratio.percent(), if number == 5 { 100 } else { 50 });
        rig.assert_healthy();
    }
    rig.model.corrupt_command_from(0, 2);
    run(rig.chain.write_gpios(Target::All, channel(0))).unwrap();
    assert_eq!(run(rig.chain.verify_configuration()), Err(Error::SettingsChanged { device: 2 }));
}

#[test]
fn a_multiplexer_step_is_one_frame_and_the_crc_follows() {
    scan::<MonitorBase>();
    scan::<SpiBridge>();
}

#[test]
fn set_gpios_drives_reads_and_keeps_the_crc() {
    let mut rig = Rig::running();
    assert_eq!(
        run(rig.chain.write_gpios(0, PINS)),
        Err(Error::Conflict(Conflict::CrcFaultUnmasked))
    );
    assert_eq!(
        run(rig.chain.set_gpios(0, PINS.with(8, GpioMode::Low))),
        Err(Error::Config(ConfigError::NoSuchPin))
    );
    let monitor = rig.model.monitor(1);
    monitor.set_gpio(5, model::GpioInput::Voltage(mv(4000)));
    monitor.set_gpio(7, model::GpioInput::Voltage(mv(1234)));
    use GpioMode::*;
    run(rig.chain.set_gpios(1, Gpios::new([High, Low, Off, Off, Off, Input, Off, Analog])))
        .unwrap();
    assert!(monitor.gpio_is_high(0) && !monitor.gpio_is_high(1));
    assert_eq!(run(rig.chain.gpio_levels()).unwrap()[1], Some(0b10_0001));
    assert_near(run(rig.chain.gpios(7..8)).unwrap().voltage(1, 7), 1234);
    rig.assert_healthy();
}

#[test]
fn an_eeprom_is_written_and_read_and_the_pins_come_back() {
    let mut rig = board::<SpiBridge>();
    let data = [1, 2, 3, 7, 7, 7, 7, 7, 7, 9];
    let mut spi = rig.chain.spi(1, MODE_0);
    run(spi.write(&[0x06])).unwrap();
    run(spi.transaction(&mut [Operation::Write(&[0x02, 0, 0x20]), Operation::Write(&data)]))
        .unwrap();
    rig.sim.advance(Millis(6));
    let (mut found, mut in_place) = ([0; 13], [0x03, 0, 0x21, 0, 0]);
    run(spi.transfer(&mut found, &[0x03, 0, 0x20])).unwrap();
    run(spi.transfer_in_place(&mut in_place)).unwrap();
    assert_eq!((&found[3..], &in_place[3..]), (&data[..], &data[1..3]));
    assert_eq!(rig.model.monitor(1).eeprom()[0x20..0x2A], data);
    assert_eq!(run(rig.chain.gpios_with_tsref(0..1)).unwrap().ratio(1, 0).unwrap().percent(), 50);
    rig.assert_healthy();
}

#[test]
fn a_lost_frame_gives_no_wrong_spi_data() {
    let mut failures = 0;
    for skip in 0..32 {
        let mut rig = board::<SpiBridge>();
        let (data, mut found) = ([1, 2, 3, 4, 5, 6, 7, 8, 9], [0; 12]);
        rig.model.monitor(1).set_eeprom(0, &data);
        rig.model.corrupt_command(skip);
        match run(rig.chain.spi(1, MODE_0).transfer(&mut found, &[0x03])) {
            Ok(()) => assert_eq!(found[3..], data),
            Err(_) => failures += 1,
        }
        assert_eq!([0x0351, 0x000E].map(|at| rig.model.monitor(1).register(at)), [0x02, 0x12]);
    }
    assert_eq!(failures, 4, "one for each transfer");
}

#[test]
fn the_otp_is_burnt_only_when_the_conditions_hold() {
    let mut rig = Rig::running();
    let burn =
        |rig: &mut Rig, device| run(rig.chain.program_otp_irreversibly(device, OtpPage::First));
    rig.model.monitor(0).set_die_temperature(Temperature::from_celsius(56));
    rig.battery.cells().skip(30).for_each(|cell| cell.force_voltage(mv(1050)));
    rig.poll_for(1);
    assert_eq!(burn(&mut rig, 0), Err(Error::Otp(OtpError::TooHot)));
    assert_eq!(burn(&mut rig, 2), Err(Error::Otp(OtpError::SupplyLow)));
    assert!(run(rig.chain.otp_status(2)).unwrap().is_free(OtpPage::First));
    assert_eq!(burn(&mut rig, 1), Ok(()));
    assert_eq!(burn(&mut rig, 1), Err(Error::Otp(OtpError::PageUsed)));
    rig.model.monitor(1).fail_next_otp_burn();
    assert_eq!(
        run(rig.chain.program_otp_irreversibly(1, OtpPage::Second)),
        Err(Error::Otp(OtpError::Failed))
    );
    run(rig.chain.start()).unwrap();
    assert!(run(rig.chain.otp_status(1)).unwrap().is_loaded(OtpPage::First));
    assert_eq!([0, 1].map(|device| rig.model.monitor(device).register(0x0009)), [0x3F, 0x23]);
}
