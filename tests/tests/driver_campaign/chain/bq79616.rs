//! The calls of the BQ79616 and its bridge.

use bms_sim::block_on;
use bms_sim::chain::{self as model, Fet, GpioInput};
use bq7961x::bq79600::{self, registers as bridge};
use bq7961x::bq79616::registers::CustMisc1;
use bq7961x::bq79616::*;
use bq7961x::{Bq79616, CellSet, Error, Micros, Millis, OtpError, Target::All};
use embedded_hal::spi::MODE_0;
use embedded_hal_async::spi::SpiDevice;

use super::kinds::{Kind, UartBridge};
use super::rig::{self, PIN_MILLIVOLTS, mv};
use crate::sweep::Sweep;

type Board = rig::Board<UartBridge>;

const PINS: Gpios =
    Gpios::OFF.with(0, GpioMode::Analog).with(3, GpioMode::Protected).with(5, GpioMode::Input);
const NONE: CellSet = CellSet::EMPTY;
const CHOSEN: [CellSet; 3] = [NONE.with(0).with(2), NONE, NONE.with(4)];

pub fn config(overvoltage_millivolts: i32) -> Config {
    Config::new(mv(overvoltage_millivolts), mv(2800)).unwrap().with_gpios(PINS)
}

fn for_a_minute() -> Balancing {
    Balancing::automatic(Millis::from_secs(60), Millis::from_secs(5)).unwrap()
}

fn balancing() -> Board {
    let mut board = Board::running();
    block_on(board.chain.start_balancing(&CHOSEN, &for_a_minute())).unwrap();
    board
}

pub fn essentials<K: Kind<Chip = Bq79616>>(sweep: &mut Sweep) {
    let started = || rig::Board::<K>::off().started();
    sweep.check("configure", started, async |it| Ok(it.chain.configure(&config(4200)).await?));
    let cut = || rig::Board::<K>::ring().started().configured().cut();
    let set_ups: [(_, &dyn Fn() -> rig::Board<K>); 2] =
        [("cells", &rig::Board::running), ("cells, cut", &cut)];
    for (name, set_up) in set_ups {
        sweep.check(name, set_up, async |it| {
            let cells = it.chain.cells().await?;
            it.expect_millivolts(cells.iter(), rig::Board::<K>::cell_millivolts())
        });
    }
}

pub fn the_rest(sweep: &mut Sweep) {
    settings(sweep);
    measuring(sweep);
    faults(sweep);
    balancing_calls(sweep);
    diagnostics(sweep);
    peripherals(sweep);
}

fn settings(sweep: &mut Sweep) {
    sweep.check("read", Board::running, async |it| Ok(it.chain.read::<CustMisc1>(2).await?));
    sweep.check("read_all", Board::running, async |it| {
        let marks = it.chain.read_all().await?;
        it.expect_answers(marks, [1, 2, 3].map(CustMisc1))
    });
    let started = || Board::off().started();
    sweep.check("write", started, async |it| Ok(it.chain.write(All, CustMisc1(9)).await?));
    sweep.check("read_bridge", Board::running, async |it| {
        Ok(it.chain.read_bridge::<bridge::CommTimeout>().await?)
    });
    sweep.check("write_bridge", Board::running, async |it| {
        Ok(it.chain.write_bridge(bridge::SlpTimeout(5)).await?)
    });
    sweep.check("configure_device", balancing, async |it| {
        Ok(it.chain.configure_device(2, &config(4200)).await?)
    });
    sweep.check("verify_configuration", Board::running, async |it| {
        Ok(it.chain.verify_configuration().await?)
    });
    let changed = || {
        let mut board = Board::running();
        block_on(board.chain.write(All, CustMisc1(9))).unwrap();
        board
    };
    sweep.check("seal_configuration", changed, async |it| {
        Ok(it.chain.seal_configuration(All).await?)
    });
    sweep.check("start_adc", Board::running, async |it| {
        Ok(it.chain.start_adc(All, Filters::all()).await?)
    });
    sweep.check("stop_adc", Board::running, async |it| Ok(it.chain.stop_adc(All).await?));
    sweep.check("set_tsref off", Board::running, async |it| Ok(it.chain.set_tsref(false).await?));
    let without_tsref = || {
        let mut board = Board::running();
        block_on(board.chain.set_tsref(false)).unwrap();
        board
    };
    sweep.check("set_tsref on", without_tsref, async |it| Ok(it.chain.set_tsref(true).await?));
}

fn measuring(sweep: &mut Sweep) {
    let with_bus_bars = || {
        let board = Board::off();
        board.model.monitors().zip(1..).for_each(|(it, k)| it.set_bus_bar_voltage(mv(10 * k)));
        board.started().configured()
    };
    sweep.check("bus_bars", with_bus_bars, async |it| {
        let found = it.chain.bus_bars().await?;
        it.expect_millivolts(found.to_vec(), [10, 20, 30])
    });
    sweep.check("tsref", Board::running, async |it| {
        let found = it.chain.tsref().await?;
        it.expect_millivolts(found.to_vec(), [5000; 3])
    });
    sweep.check("die_temperatures", Board::running, async |it| {
        let found = it.chain.die_temperatures().await?;
        it.expect_die_temperatures(&found)
    });
    sweep.check("gpios", Board::running, async |it| {
        let found = it.chain.gpios(0..1).await?;
        it.expect_millivolts((0..3).map(|device| found.voltage(device, 0)), PIN_MILLIVOLTS)
    });
    sweep.check("gpios_with_tsref", Board::running, async |it| {
        let found = it.chain.gpios_with_tsref(0..4).await?;
        let pins = it.expect_millivolts((0..3).map(|at| found.voltage(at, 0)), PIN_MILLIVOLTS);
        pins.and(it.expect_millivolts((0..3).map(|device| found.tsref(device)), [5000; 3]))
    });
    // The AUX ADC is left on another cell, whose result must not pass for the one asked for.
    let converting = || {
        let mut board = Board::running();
        block_on(board.chain.aux_voltages(All, AuxInput::Cell(0))).unwrap();
        board
    };
    sweep.check("aux_voltages", converting, async |it| {
        let found = it.chain.aux_voltages(All, AuxInput::Cell(2)).await?;
        it.expect_millivolts(found.to_vec(), [3620, 3700, 3770])
    });
    sweep.check("module_voltages", Board::running, async |it| {
        let found = it.chain.module_voltages().await?;
        it.expect_millivolts(found.to_vec(), Board::module_millivolts())
    });
    sweep.check("aux_die_temperatures", Board::running, async |it| {
        let found = it.chain.aux_die_temperatures().await?;
        it.expect_die_temperatures(&found)
    });
    sweep.check("stop_aux_adc", converting, async |it| Ok(it.chain.stop_aux_adc(All).await?));
}

fn faults(sweep: &mut Sweep) {
    sweep.check("fault_summaries", Board::tripped, async |it| {
        let found = it.chain.fault_summaries().await?;
        it.expect_answers(found.map(|_, it| it.contains(Summary::VOLTAGE)), [false, true, false])
    });
    sweep.check("faults", Board::tripped, async |it| {
        assert_eq!(it.chain.faults(1).await?.overvoltage(), NONE.with(1));
        Ok(())
    });
    sweep.check("clear_faults", Board::tripped, async |it| {
        it.chain.clear_faults(All, FaultGroups::OVERVOLTAGE).await?;
        let left = it.chain.faults(1).await?.overvoltage();
        it.confirm(left.is_empty())
    });
    sweep.check("set_fault_masks", Board::running, async |it| {
        Ok(it.chain.set_fault_masks(All, FaultGroups::UNDERVOLTAGE).await?)
    });
    let started = || Board::off().started();
    sweep.check("bridge_faults", started, async |it| {
        assert!(it.chain.bridge_faults().await?.has_reset());
        Ok(())
    });
    sweep.check("clear_bridge_faults", started, async |it| {
        it.chain.clear_bridge_faults(bq79600::FaultGroups::SYSTEM).await?;
        let has_reset = it.chain.bridge_faults().await?.has_reset();
        it.confirm(!has_reset)
    });
}

fn balancing_calls(sweep: &mut Sweep) {
    sweep.check("start_balancing", balancing, async |it| {
        let until_level = for_a_minute().with_done_voltage(mv(3000)).unwrap();
        Ok(it.chain.start_balancing(&[NONE.with(4), NONE.with(2)], &until_level).await?)
    });
    sweep.check("stop_balancing", balancing, async |it| Ok(it.chain.stop_balancing().await?));
    sweep.check("pause_balancing", balancing, async |it| Ok(it.chain.pause_balancing().await?));
    let paused = || {
        let mut board = balancing();
        block_on(board.chain.pause_balancing()).unwrap();
        board
    };
    sweep.check("resume_balancing", paused, async |it| Ok(it.chain.resume_balancing().await?));
    sweep.check("balancing_status", balancing, async |it| {
        let found = it.chain.balancing_status().await?;
        it.expect_answers(found.map(|_, it| it.is_running()), [true, false, true])
    });
    let balanced = || {
        let mut board = Board::running();
        let until_level = for_a_minute().with_done_voltage(mv(4000)).unwrap();
        block_on(board.chain.start_balancing(&CHOSEN, &until_level)).unwrap();
        board.sim.advance(Millis(20));
        board
    };
    sweep.check("balanced_cells", balanced, async |it| {
        let found = it.chain.balanced_cells().await?;
        it.expect_answers(found, CHOSEN)
    });
    // BAL_TIME still holds the answer about a cell that rests.
    let asked_before = || {
        let mut board = balancing();
        block_on(board.chain.balancing_time_left(0, 1)).unwrap();
        board
    };
    sweep.check("balancing_time_left", asked_before, async |it| {
        Ok(it.chain.balancing_time_left(0, 2).await?)
    });
    sweep.check("start_module_balancing", balancing, async |it| {
        Ok(it.chain.start_module_balancing(0, Millis::from_secs(60), mv(20_000)).await?)
    });
}

fn diagnostics(sweep: &mut Sweep) {
    const SETTLING: Micros = encode::open_wire_time(470, mv(4200));
    // The bottom monitor still has the results of earlier comparisons, which no longer hold.
    let compared_before = || {
        let board = balancing();
        for result in [0x0543, 0x0546, 0x0549, 0x054F] {
            board.model.monitor(0).raise_fault(result, 0x01);
        }
        board
    };
    sweep.check("open_wires", compared_before, async |it| {
        let found = it.chain.open_wires(All, Wires::Sense, mv(1100), SETTLING).await?;
        it.expect_answers(found, [NONE; 3])
    });
    let with_wrong_adc = || {
        let board = compared_before();
        board.model.monitor(2).set_main_adc_error(mv(20));
        board
    };
    sweep.check("compare_cells", with_wrong_adc, async |it| {
        let found = it.chain.compare_cells(All, mv(15)).await?;
        it.expect_answers(found, [NONE, NONE, CellSet::from_bits(0x3F)])
    });
    sweep.check("compare_gpios", with_wrong_adc, async |it| {
        let found = it.chain.compare_gpios(All, mv(16)).await?;
        it.expect_answers(found, [0, 0, 0b1001])
    });
    let with_dead_fet = || {
        let board = compared_before();
        board.model.monitor(1).set_fet(3, Fet::Open);
        board
    };
    sweep.check("check_balancing_fets", with_dead_fet, async |it| {
        let found = it.chain.check_balancing_fets(All).await?;
        it.expect_answers(found, [NONE, NONE.with(3), NONE])
    });
    sweep.check("test_protectors", balancing, async |it| Ok(it.chain.test_protectors(All).await?));
    sweep.check("test_supplies", balancing, async |it| Ok(it.chain.test_supplies(All).await?));
}

fn peripherals(sweep: &mut Sweep) {
    sweep.check("set_gpios", Board::running, async |it| {
        let pins = PINS.with(1, GpioMode::Analog).with(6, GpioMode::High);
        Ok(it.chain.set_gpios(All, pins).await?)
    });
    let crc_masked = || {
        let mut board = Board::running();
        block_on(board.chain.set_fault_masks(All, FaultGroups::OTP_CRC)).unwrap();
        board
    };
    sweep.check("write_gpios", crc_masked, async |it| {
        it.chain.write_gpios(All, PINS.with(6, GpioMode::High)).await?;
        Ok(it.chain.verify_configuration().await?)
    });
    let with_a_high_pin = || {
        let board = Board::running();
        board.model.monitor(1).set_gpio(5, GpioInput::Voltage(mv(4000)));
        board
    };
    sweep.check("gpio_levels", with_a_high_pin, async |it| {
        let found = it.chain.gpio_levels().await?;
        it.expect_answers(found.map(|_, levels| levels & 1 << 5 != 0), [false, true, false])
    });
    let with_eeprom = || {
        let mut board = Board::build(false, model::Config::with_tida_010271).started();
        let powered = config(4250).with_gpios(Gpios::OFF.with(2, GpioMode::High));
        block_on(board.chain.configure(&powered)).unwrap();
        board.model.monitor(1).set_eeprom(0, &[1, 2, 3, 4, 5, 6]);
        board
    };
    sweep.check("transaction", with_eeprom, async |it| {
        let mut found = [0; 9];
        it.chain.spi(1, MODE_0).transfer(&mut found, &[0x03]).await?;
        assert_eq!(found[3..], [1, 2, 3, 4, 5, 6]);
        Ok(())
    });
    sweep.check("otp_status", Board::running, async |it| Ok(it.chain.otp_status(1).await?));
    sweep.check("program_otp_irreversibly", Board::running, async |it| {
        match it.chain.program_otp_irreversibly(1, OtpPage::First).await {
            // The call that was cut short has burnt it. The state shows whether it did so well.
            Err(Error::Otp(OtpError::PageUsed)) => Ok(()),
            other => Ok(other?),
        }
    });
}
