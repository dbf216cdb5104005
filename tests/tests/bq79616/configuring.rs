//! Settings, their loss, typed registers and faults.

use bq7961x::bq79600::registers as bridge;
use bq7961x::bq79616::registers::*;

use super::rig::*;

fn configure_and_break_the_ring<B: Base>() {
    let mut rig = Rig::<B>::started(true, false);
    assert!(rig.model.nfault().is_asserted());
    run(rig.chain.configure(&config())).unwrap();
    rig.assert_healthy();
    rig.model.cut(2);
    rig.assert_cells_are_right();
    run(rig.chain.configure(&config().with_cell_filter(Corner::Hz26))).unwrap();
    rig.assert_healthy();
}

#[test]
fn every_base_comes_up_clean_and_can_be_configured_again() {
    configure_and_break_the_ring::<MonitorBase>();
    configure_and_break_the_ring::<UartBridge>();
    configure_and_break_the_ring::<SpiBridge>();
}

#[test]
fn the_registers_hold_the_datasheets_codes_and_user_bytes_are_kept() {
    let mut rig = Rig::<SpiBridge>::started(false, false);
    run(rig.chain.write(1, CustMisc3(0xA5))).unwrap();
    run(rig.chain.write(1, AuxAdcCal1(3))).unwrap();
    let config = config().with_cell_filter(Corner::Hz53).with_bus_bar_filter(Corner::Hz13);
    let config = config.with_temperature_limits(Ratio::from_percent(23), Ratio::from_percent(74));
    run(rig.chain.configure(&config.unwrap())).unwrap();
    let at = [0x02, 0x03, 0x07, 0x09, 0x0A, 0x0B, 0x0F, 0x17, 0x18, 0x19, 0x1D, 0x23, 0x30D];
    let expected = [0x54, 8, 0x0B, 0x23, 0x20, 0x8D, 0x08, 0x0C, 0x13, 0x0B, 3, 0xA5, 0x1A];
    assert_eq!(at.map(|at| rig.model.monitor(1).register(at)), expected);
    assert_eq!([0x2004, 0x2005].map(|at| rig.model.base_register(at)), [0x03, 0x0B]);
    rig.assert_healthy();
}

#[test]
fn one_lost_frame_never_leaves_a_wrong_configuration_unreported() {
    let mut successes = 0;
    for skip in 0..100 {
        let mut rig = Rig::<SpiBridge>::started(false, false);
        rig.model.corrupt_command_from(skip, 1);
        if run(rig.chain.configure(&config())).is_ok() {
            rig.model.cancel_faults();
            rig.assert_cells_are_right();
            rig.battery.cell(39).force_voltage(mv(4210));
            rig.poll_for(1);
            assert_eq!(run(rig.chain.faults(2)).unwrap().overvoltage(), set(&[9]));
            successes += 1;
        }
    }
    assert_eq!(successes, 100);
}

#[test]
fn monitors_in_reach_work_without_the_others() {
    let mut rig = Rig::<SpiBridge>::started(false, false);
    rig.model.cut(2);
    assert_eq!(run(rig.chain.address()), Err(Error::Unreachable { device: 2 }));
    run(rig.chain.configure(&config())).unwrap();
    assert_near(run(rig.chain.cells()).unwrap().cell(29), 3745);
    rig.model.mend(2);
    run(rig.chain.address()).unwrap();
    assert_eq!(run(rig.chain.cells()).unwrap().cell(30), Err(Invalid::NotConfigured));
    assert_eq!(run(rig.chain.verify_configuration()), Err(Error::NotConfigured { device: 2 }));
    run(rig.chain.configure_device(2, &config())).unwrap();
    rig.assert_cells_are_right();
}

#[test]
fn resets_are_noticed() {
    let mut rig = Rig::running();
    rig.model.monitor(1).reset();
    run(rig.chain.address()).unwrap();
    assert_eq!(run(rig.chain.cells()).unwrap().cell(16), Err(Invalid::NoResult));
    assert_eq!(run(rig.chain.start_balancing(&[], &automatic())), Err(Error::Reset { device: 1 }));
    assert_eq!(run(rig.chain.verify_configuration()), Err(Error::Reset { device: 1 }));
    run(rig.chain.configure(&config())).unwrap();
    rig.assert_healthy();
    rig.model.reset_base();
    assert_eq!(run(rig.chain.verify_configuration()), Err(Error::BridgeReset));
    assert!(run(rig.chain.bridge_faults()).unwrap().to_string().contains("FAULT_SYS.DRST"));
}

#[test]
fn changed_settings_and_stopped_parts_are_noticed() {
    let mut rig = Rig::running();
    run(rig.chain.write(2, CustMisc1(1))).unwrap();
    assert_eq!(run(rig.chain.verify_configuration()), Err(Error::SettingsChanged { device: 2 }));
    run(rig.chain.seal_configuration(2)).unwrap();
    rig.assert_healthy();
    for control in [0x032C, 0x032D, 0x030D] {
        run(rig.chain.configure(&config())).unwrap();
        run(rig.chain.write_bytes(1, control, &[0x04])).unwrap();
        assert_eq!(run(rig.chain.verify_configuration()), Err(Error::Stopped { device: 1 }));
    }
    assert_eq!(run(rig.chain.cells()).unwrap().cell(16), Err(Invalid::NotMeasured));
}

#[test]
fn typed_registers_leave_self_clearing_bits_out_and_spare_the_otp() {
    let mut rig = Rig::running();
    assert_eq!(run(rig.chain.read(0)), Ok(Partid(0x21)));
    assert_eq!(run(rig.chain.read(0)), Ok(DevRevid(0)));
    assert_eq!(run(rig.chain.read_all()).unwrap().device(2), Some(&Vcell11(i16::MIN)));
    assert_eq!(run(rig.chain.write(Target::All, OvuvCtrl(0x05))), Ok(()));
    assert_eq!(run(rig.chain.write(0, OtpProgCtrl(1))), Err(Error::WouldBurnOtp));
    // An address register is writable only while it is armed.
    assert_eq!(
        run(rig.chain.write(0, Dir1Addr(9))),
        Err(Error::Verify { device: 0, register: 0x307 })
    );
    run(rig.chain.write_bridge(bridge::TxHoldOff(2))).unwrap();
    assert_eq!(run(rig.chain.read_bridge()), Ok(bridge::TxHoldOff(2)));
    let mut lone = Rig::<MonitorBase>::started(false, false);
    assert_eq!(run(lone.chain.bridge_faults()), Err(Error::NoSuchDevice));
}

#[test]
fn faults_are_decoded_masked_and_reset() {
    let limits = config().with_temperature_limits(Ratio::from_percent(23), Ratio::from_percent(74));
    let mut rig = Rig::with(&limits.unwrap());
    rig.battery.cell(25).force_voltage(mv(4210));
    rig.battery.cell(17).force_voltage(mv(2790));
    rig.battery.cell(16).set_temperature(Temperature::from_celsius(70));
    rig.poll_for(1);
    assert!(rig.model.nfault().is_asserted());
    let summary = run(rig.chain.fault_summaries()).unwrap()[1];
    assert_eq!(summary, Some(Summary::VOLTAGE | Summary::TEMPERATURE));
    let text = "overvoltage on cell 10, undervoltage on cell 2, overtemperature on GPIO4";
    assert_eq!(run(rig.chain.faults(1)).unwrap().to_string(), text);

    run(rig.chain.set_fault_masks(1, FaultGroups::OVERTEMPERATURE)).unwrap();
    let faults = run(rig.chain.faults(1)).unwrap();
    assert_eq!((faults.summary(), faults.overtemperature()), (Summary::VOLTAGE, 1 << 3));

    rig.battery.cell(25).force_voltage(mv(3725));
    rig.battery.cell(17).force_voltage(mv(3685));
    rig.poll_for(1);
    run(rig.chain.configure_device(1, &config().with_masked(FaultGroups::OVERTEMPERATURE)))
        .unwrap();
    run(rig.chain.clear_faults(1, FaultGroups::UNDERVOLTAGE)).unwrap();
    let faults = run(rig.chain.faults(1)).unwrap();
    assert_eq!((faults.overvoltage(), faults.undervoltage()), (set(&[9]), set(&[])));
    run(rig.chain.clear_faults(Target::All, FaultGroups::all())).unwrap();
    run(rig.chain.clear_bridge_faults(bq79600::FaultGroups::all())).unwrap();
    rig.assert_healthy();
}

#[test]
fn sleep_raises_no_heartbeat_fault_with_or_without_tones() {
    for has_tones in [false, true] {
        let mut rig = Rig::<SpiBridge>::started(has_tones, false);
        let config = if has_tones { config().with_sleep_tones() } else { config() };
        run(rig.chain.configure(&config)).unwrap();
        run(rig.chain.sleep()).unwrap();
        rig.sim.advance(Millis(5000));
        assert!(!rig.model.nfault().is_asserted());
        rig.battery.cell(20).force_voltage(mv(4300));
        rig.sim.advance(Millis(200));
        assert_eq!(rig.model.nfault().is_asserted(), has_tones);
        run(rig.chain.resume()).unwrap();
        assert_eq!(run(rig.chain.verify_configuration()), Ok(()));
    }
}

#[test]
fn a_lost_command_leaves_no_crc_fault() {
    for skip in 0..16 {
        let mut rig = Rig::running();
        rig.model.corrupt_command(skip);
        run(rig.chain.set_fault_masks(Target::All, FaultGroups::UNDERVOLTAGE)).unwrap();
        rig.sim.advance(Millis(1));
        assert!(rig.model.monitors().all(|monitor| monitor.register(0x0535) == 0), "{skip}");
    }
}

#[test]
fn time_outs_reach_their_registers() {
    let timeouts = Timeouts::NEVER
        .with_fault_after(CommTimeout::Seconds2)
        .with_longest_sleep(SleepTimeout::Minutes10);
    let (sleeps, stops) = (CommTimeout::Minutes1, CommTimeout::Minutes10);
    for (timeouts, expected) in
        [(timeouts.with_sleep_after(sleeps), 0x24), (timeouts.with_shutdown_after(stops), 0x2D)]
    {
        let rig = Rig::with(&config().with_timeouts(timeouts));
        let monitor = rig.model.monitor(1);
        assert_eq!((monitor.register(0x0018) & 7, monitor.register(0x0019)), (4, expected));
    }
}
