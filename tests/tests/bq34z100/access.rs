//! Sealing, keys, authentication and the steps that cannot be undone.

use bq34z100::authentication::{ByteOrder, FACTORY_KEY};
use bq34z100::flash::{Hazard, parameter};
use bq34z100::*;

use super::rig::*;
use super::run;

const OWN: Keys = Keys::new(Key::new(0x1234_5678), Key::new(0x9ABC_DEF0));

#[test]
fn keys_are_changed_checked_and_used() {
    for firmware in FIRMWARES {
        let mut rig = Rig::single(firmware);
        assert_eq!(run(rig.gauge.reseal()), Err(Error::NeverSealed));
        assert_eq!(run(rig.gauge.seal_irreversibly(OWN)), Err(Error::WrongKey));
        let resetting = Keys::new(Key::new(0x1234_0041), OWN.full_access);
        assert_eq!(run(rig.gauge.change_keys_irreversibly(resetting)), Err(Error::UnusableKey));
        assert_eq!((rig.chip.access(), rig.chip.commits()), (model::Access::Full, 0));

        run(rig.gauge.change_keys_irreversibly(OWN)).unwrap();
        assert_eq!(rig.chip.peek(112, 0), 0x1234_5678_9ABC_DEF0_u64.to_be_bytes());
        run(rig.gauge.seal_irreversibly(OWN)).unwrap();
        assert_eq!(run(rig.gauge.read_block(48, 0)), Err(Error::Needs(Access::Unsealed)));
        assert_eq!(run(rig.gauge.unseal(Keys::FACTORY.unseal)), Err(Error::WrongKey));
        run(rig.gauge.unseal(OWN.unseal)).unwrap();
        assert_eq!(run(rig.gauge.keys()), Err(Error::Needs(Access::Full)));
        run(rig.gauge.enter_full_access(OWN)).unwrap();
        run(rig.gauge.write_parameter(parameter::DEADBAND, 7)).unwrap();
        assert_eq!(run(rig.gauge.keys()), Ok(OWN));
        run(rig.gauge.reset()).unwrap();
        assert_eq!(run(rig.gauge.access()), Ok(Access::Sealed));

        run(rig.gauge.unseal(OWN.unseal)).unwrap();
        rig.restart_host();
        run(rig.gauge.reseal()).unwrap();
        assert_eq!(rig.chip.access(), model::Access::Sealed);
    }
}

#[test]
fn a_wrong_key_given_to_an_open_gauge_fails_once() {
    let mut rig = Rig::single(G1);
    rig.chip.seal();
    run(rig.gauge.unseal(Keys::FACTORY.unseal)).unwrap();
    run(rig.gauge.unseal(OWN.unseal)).unwrap();
    assert_eq!(run(rig.gauge.internal_offset()), Err(Error::WrongKey));
    run(rig.gauge.unseal(Keys::FACTORY.unseal)).unwrap();
}

#[test]
fn authentication_and_manufacturer_info_work_sealed_or_not() {
    let (key, challenge) = (*b"sixteen byte key", b"a challenge of 20 B.");
    for firmware in FIRMWARES {
        let mut rig = Rig::single(firmware);
        assert_eq!(
            run(rig.gauge.authenticate(&FACTORY_KEY, challenge, ByteOrder::Reversed)),
            Ok(true)
        );
        run(rig.gauge.change_authentication_key_irreversibly(&key)).unwrap();
        rig.chip.poke(58, 0, &[7; 32]);
        for _ in 0..2 {
            let mut accepts =
                |key, order| run(rig.gauge.authenticate(key, challenge, order)).unwrap();
            assert!(accepts(&key, ByteOrder::Reversed));
            assert!(
                !accepts(&key, ByteOrder::Forward) && !accepts(&FACTORY_KEY, ByteOrder::Reversed)
            );
            assert_eq!(run(rig.gauge.manufacturer_info()), Ok([7; 32]));
            assert_eq!(run(rig.gauge.lifetime_block()).unwrap()[..12], rig.chip.peek::<12>(59, 0));
            rig.chip.seal();
        }
    }
}

#[test]
fn what_cannot_be_undone_needs_its_own_call() {
    let mut rig = Rig::single(G1);
    for (change, hazard) in [
        (parameter::SEALED_TO_UNSEALED.to(0x1234_5678), Hazard::Key),
        (parameter::AUTHEN_KEY0.to(1), Hazard::Key),
        (parameter::LED_COMM_CONFIGURATION.to(0x02), Hazard::BusPins),
        (parameter::LED_COMM_CONFIGURATION.to(0x94), Hazard::BusPins),
        (parameter::UPDATE_STATUS.to(0x06), Hazard::ImpedanceTrack),
    ] {
        let batch = [parameter::DEADBAND.to(9), change];
        assert_eq!(run(rig.gauge.write_all(&batch)), Err(Error::Irreversible(hazard)));
    }
    assert_eq!(rig.chip.commits(), 0);
    run(rig.gauge.write_parameter(parameter::LED_COMM_CONFIGURATION, 0x43)).unwrap();

    run(rig.gauge.enable_impedance_track_irreversibly()).unwrap();
    assert_eq!(run(rig.gauge.read(command::LEARNED_STATUS)), Ok(LearnedStatus::ENABLED));
    run(rig.gauge.write_parameter(parameter::UPDATE_STATUS, 0x06)).unwrap();

    run(rig.gauge.switch_to_hdq_irreversibly()).unwrap();
    assert!(rig.chip.has_left_i2c());
    rig.chip.leave_hdq();
    run(rig.gauge.give_bus_pins_to_leds_irreversibly(0x02)).unwrap();
    rig.chip.power_cycle();
    assert!(rig.chip.has_left_i2c());
}
