//! A bq34z100: mostly a -G1 that has been sealed, so that a lost key shows.

mod image;
mod rig;

use bms_sim::bq34z100::Config as Part;
use bms_sim::bq34z100::Firmware::{G1, Original, R2};
use bms_sim::{Load, block_on};
use bq34z100::authentication::{ByteOrder, FACTORY_KEY};
use bq34z100::flash::{catalog, parameter};
use bq34z100::flashstream::{Failure, FlashStream};
use bq34z100::*;

use self::rig::Board;
use crate::sweep::Sweep;

const OWN_KEYS: Keys = Keys::new(Key::new(0x1234_5678), Key::new(0x9ABC_DEF0));
const CHALLENGE: &[u8; 20] = b"a challenge of 20 B.";
const FULLSLEEP: u16 = 1 << 5;

/// One cell, which the factory's settings suit.
fn fresh() -> Board {
    let errors = (Temperature::from_celsius(3), Temperature::from_celsius(-2));
    let part = Part::new(G1).with_offsets(-1502, 9).with_temperature_errors(errors.0, errors.1);
    let board = Board::new(1, part);
    board.battery.cell(0).force_voltage(Voltage::from_millivolts(3800));
    board.chip.poke(58, 0, b"what the pack's maker has to say");
    board.chip.reload();
    board
}

fn sealed() -> Board {
    fresh().sealed()
}

fn opened() -> Board {
    fresh().opened()
}

#[test]
fn every_operation_survives_every_fault() {
    let mut sweep = Sweep::default();
    readings(&mut sweep);
    blocks(&mut sweep);
    access(&mut sweep);
    writes(&mut sweep);
    calibration(&mut sweep);
    images(&mut sweep);
    sweep.finish("bq34z100", &["bq34z100/src"]);
}

fn readings(sweep: &mut Sweep) {
    let powering_up = || {
        let board = fresh();
        board.chip.power_cycle();
        board
    };
    sweep.check("wait_until_ready", powering_up, async |it| it.gauge.wait_until_ready().await);
    for firmware in [Original, G1, R2] {
        let new = || Board::new(1, Part::new(firmware));
        sweep.check("firmware", new, async |it| it.gauge.firmware().await);
        sweep.check("scale", new, async |it| it.gauge.scale().await);
        sweep.check("snapshot", new, async |it| it.gauge.snapshot().await);
        sweep.check("read", new, async |it| it.gauge.read(command::CURRENT).await);
        sweep.check("query", new, async |it| it.gauge.query(subcommand::CHEM_ID).await);
    }
    sweep.check("status", sealed, async |it| it.gauge.status().await);
    let idle = || Board::new(1, Part::new(G1));
    sweep.check("allow_full_sleep", idle, async |it| {
        it.gauge.allow_full_sleep().await?;
        it.sim.advance(Millis::from_secs(125));
        assert_ne!(it.chip.control_status() & FULLSLEEP, 0);
        Ok(())
    });
    sweep.check(
        "set_at_rate",
        || Board::new(1, Part::new(Original)),
        async |it| {
            it.gauge.set_at_rate(Current::from_milliamps(-700)).await?;
            it.gauge.read(command::AT_RATE).await
        },
    );
    sweep.check("learning_readings", opened, async |it| {
        let mut readings = it.gauge.learning_readings().await?;
        // It runs on while a call is repeated.
        readings.state_time = Millis::ZERO;
        Ok(readings)
    });
}

fn blocks(sweep: &mut Sweep) {
    sweep.check("read_block", opened, async |it| it.gauge.read_block(48, 1).await);
    sweep.check("read_parameter", opened, async |it| {
        it.gauge.read_parameter(parameter::DEVICE_NAME).await
    });
    let gain = catalog::all().iter().find(|row| row.name() == "CC Gain").unwrap();
    sweep.check("read_value", opened, async |it| it.gauge.read_value(gain).await);
    for set_up in [sealed, opened] {
        sweep.check("manufacturer_info", set_up, async |it| it.gauge.manufacturer_info().await);
        sweep.check("lifetime_block", set_up, async |it| it.gauge.lifetime_block().await);
        sweep.check("answer_challenge", set_up, async |it| {
            it.gauge.answer_challenge(CHALLENGE, ByteOrder::Reversed).await
        });
    }
    sweep.check("authenticate", sealed, async |it| {
        it.gauge.authenticate(&FACTORY_KEY, CHALLENGE, ByteOrder::Reversed).await
    });
}

fn access(sweep: &mut Sweep) {
    sweep.check("access", sealed, async |it| it.gauge.access().await);
    sweep.check("unseal", sealed, async |it| it.gauge.unseal(Keys::FACTORY.unseal).await);
    sweep.check("enter_full_access", sealed, async |it| {
        it.gauge.enter_full_access(Keys::FACTORY).await
    });
    let host_restarted = || {
        let mut board = opened();
        board.gauge.forget();
        board
    };
    for set_up in [opened, host_restarted] {
        sweep.check("reseal", set_up, async |it| it.gauge.reseal().await);
    }
    sweep.check("reset", opened, async |it| it.gauge.reset().await);
    sweep.check("keys", opened, async |it| {
        it.gauge.keys().await.map(|keys| [keys.unseal.value(), keys.full_access.value()])
    });
    sweep.check("seal_irreversibly", fresh, async |it| {
        it.gauge.seal_irreversibly(Keys::FACTORY).await
    });
    sweep.check("change_keys_irreversibly", opened, async |it| {
        it.gauge.change_keys_irreversibly(OWN_KEYS).await
    });
    sweep.check("change_authentication_key_irreversibly", opened, async |it| {
        it.gauge.change_authentication_key_irreversibly(b"sixteen byte key").await
    });
    sweep.check("enable_impedance_track_irreversibly", opened, async |it| {
        it.gauge.enable_impedance_track_irreversibly().await
    });
    sweep.check("switch_to_hdq_irreversibly", opened, async |it| {
        it.gauge.switch_to_hdq_irreversibly().await
    });
    sweep.check("give_bus_pins_to_leds_irreversibly", opened, async |it| {
        it.gauge.give_bus_pins_to_leds_irreversibly(0x02).await
    });
}

fn writes(sweep: &mut Sweep) {
    sweep.check("write_parameter", opened, async |it| {
        it.gauge.write_parameter(parameter::SERIAL_NUMBER, 1042).await
    });
    // The divider makes it lower Flash Update OK and raise it again.
    let changes = [parameter::VOLTAGE_DIVIDER.to(5050), parameter::DEADBAND.to(9)];
    sweep.check("write_all", opened, async |it| {
        let commits = it.chip.commits();
        Ok(it.gauge.write_all(&changes).await? || it.chip.commits() == commits)
    });
    let locked = || {
        let board = fresh();
        board.chip.poke(68, 0, &4200_u16.to_be_bytes());
        assert!(board.chip.is_flash_locked());
        board.opened()
    };
    sweep.check("unlock_flash", locked, async |it| it.gauge.unlock_flash().await);

    let (top, bottom) = (Resistance::from_ohms(300_000), Resistance::from_ohms(16_500));
    let (capacity, divider) = (Charge::from_milliamp_hours(6400), Divider::external(top, bottom));
    let pack = Config::new(4, capacity, Chemistry::LI_ION, divider, Shunt::from_milliohms(5));
    for firmware in [G1, R2] {
        let new = || Board::new(4, Part::new(firmware).with_divider(top, bottom)).opened();
        sweep.check("configure", new, async |it| {
            let done = it.gauge.configure(&pack).await?;
            Ok((done.kept_calibration, done.kept_learning, done.skipped))
        });
    }
}

fn calibration(sweep: &mut Sweep) {
    sweep.check("calibrate_voltage", opened, async |it| {
        Ok(it.gauge.calibrate_voltage(Voltage::from_millivolts(3876)).await?.after)
    });
    let discharging = || {
        let board = opened();
        board.battery.set_load(Load::Current(Current::from_milliamps(500)));
        board.sim.advance(Millis::from_secs(2));
        board
    };
    sweep.check("calibrate_current", discharging, async |it| {
        Ok(it.gauge.calibrate_current(Current::from_milliamps(-520)).await?.after)
    });
    sweep.check("calibrate_temperature", opened, async |it| {
        Ok(it.gauge.calibrate_temperature(Temperature::from_celsius(25)).await?.after)
    });
    // The original's CAL_EN is off at first, and must be so again.
    let original = || Board::new(1, Part::new(Original).with_offsets(-1502, 9)).opened();
    for set_up in [opened, original] {
        sweep.check("calibrate_offsets", set_up, async |it| it.gauge.calibrate_offsets().await);
        sweep.check("internal_offset", set_up, async |it| it.gauge.internal_offset().await);
    }
}

fn images(sweep: &mut Sweep) {
    let golden = fresh().chip;
    golden.poke(48, 11, &4321_u16.to_be_bytes());
    let image = FlashStream::parse(image::text(&golden.image()).leak().as_bytes()).unwrap();
    let loading = || Board { image: Some(image), ..sealed() };
    sweep.check("replace_everything_through_rom_mode", loading, async |it| {
        it.gauge.replace_everything_through_rom_mode(&image, |_| ()).await
    });
    let cut_off = || {
        let mut board = loading();
        let run = board.gauge.replace_everything_through_rom_mode(&image, |at| {
            if at.line == 60 {
                board.chip.power_cycle();
            }
        });
        assert!(block_on(run).is_err() && board.chip.is_in_rom_mode());
        board.sim.advance(Millis::from_secs(1));
        board
    };
    sweep.check("resume_replacing_everything_in_rom_mode", cut_off, async |it| {
        match it.gauge.resume_replacing_everything_in_rom_mode(&image, |_| ()).await {
            // The run before reached its end, which the state must bear out.
            Err(Error::Image(Failure::NotInRomMode)) => Ok(()),
            other => other,
        }
    });
}
