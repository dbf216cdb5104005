//! The two designs on a bq769x0.

use bms_designs::{tida_00449, tida_010030};
use bms_pack::{Decision, Faults};
use bms_sim::bq769x0::Bq769x0;
use bms_sim::{Battery, I2cBus, I2cCondition, I2cFault, Sim, Thermistor, lmt01};

use crate::design::{Damage, Design, Spec, limit};

/// CC_CFG is set, the ADC is on, and PROTECT1 and UV_TRIP have left their defaults (SLUSBK2I).
fn is_configured(chip: &Bq769x0) -> bool {
    let has_limits = chip.peek(0x06) != 0x00 && chip.peek(0x0A) != 0x97;
    chip.peek(0x0B) == 0x19 && chip.peek(0x04) & 0x10 != 0 && has_limits
}

fn reset(chip: &Bq769x0, choice: usize) {
    if choice.is_multiple_of(2) { chip.reset() } else { chip.reset_and_reboot() }
}

fn glitch(chip: &Bq769x0, bus: &I2cBus, choice: usize) {
    let (skip, byte, bit) = (choice / 8 % 40, choice / 320 % 6, choice / 1920 % 8);
    let fault = match choice % 8 {
        0 => return chip.raise_xready(),
        1 => I2cFault::Nack,
        2 => I2cFault::ErrorAfter,
        3 => I2cFault::LoseBytes { from: byte },
        _ => I2cFault::FlipBit { byte, bit: bit as u8 },
    };
    bus.inject(skip as u64, fault);
}

fn set_damage(chip: &Bq769x0, bus: &I2cBus, groups: usize, damage: Damage, is_present: bool) {
    match damage {
        Damage::DeadBus { .. } if !is_present => bus.set_condition(I2cCondition::Healthy),
        Damage::DeadBus { stuck_low: true } => bus.set_condition(I2cCondition::StuckLow),
        Damage::DeadBus { .. } => bus.set_condition(I2cCondition::Dead),
        Damage::Thermistor { index, state } => {
            chip.set_thermistor(
                index % groups,
                if is_present { state } else { Thermistor::OnCell(0) },
            );
        }
        Damage::CutCable(_) | Damage::Accessory => {}
    }
}

impl Design for tida_00449::Bench<'static> {
    const SPEC: Spec = Spec {
        name: "TIDA-00449",
        limits: &[
            limit(Faults::OVERVOLTAGE, 4_250, 1_000, 4_100),
            limit(Faults::UNDERVOLTAGE, 2_800, 2_000, 3_200),
            limit(Faults::TOO_HOT_TO_CHARGE, 45_000, 2_000, 40_000),
            limit(Faults::CHARGE_OVERCURRENT, 10_500, 1_000, 1_000),
            limit(Faults::DISCHARGE_OVERCURRENT, 55_000, 5_000, 1_000),
            limit(Faults::DISCHARGE_OVERCURRENT, 200_000, 40, 1_000),
            limit(Faults::FETS_HOT, 100_000, 200, 70_000),
        ],
        // The chip renews temperatures every 2 s, and they are read every second.
        reaction: 3_500,
        blindness: 3_500,
        burst: 60_000,
        balancing_floor: 3_300,
        full: 4_200,
        highest: 4_400,
        charge_current: 9_000,
        load_current: 40_000,
        switches_by_bus: true,
        unavoidable: &[],
        aftermath: 0,
    };

    fn new(sim: &Sim) -> Self {
        Self::new(sim, &tida_00449::Config::REFERENCE).unwrap()
    }

    fn battery(&self) -> &Battery {
        &self.battery
    }

    fn step(&mut self) {
        self.step();
    }

    fn decision(&self) -> Option<Decision> {
        Some(self.firmware.decision())
    }

    fn is_configured(&self) -> bool {
        is_configured(&self.chip)
    }

    fn restart(self) -> Self {
        self.restart().unwrap()
    }

    fn reset_chip(&mut self, choice: usize) {
        reset(&self.chip, choice);
    }

    fn glitch(&mut self, choice: usize) {
        glitch(&self.chip, &self.bus, choice);
    }

    fn set_damage(&mut self, damage: Damage, is_present: bool) {
        if damage == Damage::Accessory {
            self.thermometer.set_fault(is_present.then_some(lmt01::Fault::Missing));
        }
        set_damage(&self.chip, &self.bus, 2, damage, is_present);
    }

    fn is_blinded_by(damage: Damage) -> bool {
        !matches!(damage, Damage::CutCable(_))
    }

    fn ask_for_power(&mut self, is_asking: bool) {
        self.host.receive();
        self.button.set_level(is_asking);
        if is_asking {
            self.chip.boot();
        }
    }

    fn clear_faults(&mut self) {
        self.firmware.clear_faults();
    }
}

impl Design for tida_010030::Bench<'static> {
    const SPEC: Spec = Spec {
        name: "TIDA-010030",
        limits: &[
            limit(Faults::OVERVOLTAGE, 4_200, 1_000, 4_100),
            limit(Faults::UNDERVOLTAGE, 2_900, 2_000, 3_200),
            limit(Faults::TOO_HOT_TO_CHARGE, 55_000, 2_000, 50_000),
            limit(Faults::CHARGE_OVERCURRENT, 12_000, 1_000, 1_000),
            limit(Faults::DISCHARGE_OVERCURRENT, 22_000, 30_000, 1_000),
            limit(Faults::DISCHARGE_OVERCURRENT, 36_000, 320, 1_000),
        ],
        full: 4_170,
        // At 4.3 V the fuse would blow, whatever the firmware does.
        highest: 4_280,
        charge_current: 10_000,
        load_current: 20_000,
        // One flipped bit turns DEVICE_TYPE into BOARD_OFFSET, and nothing checks a subcommand.
        // The glitch may wait for the pack to wake, and the routine is slow.
        unavoidable: &["an offset routine ran while current flowed"],
        aftermath: 120_000,
        ..tida_00449::Bench::SPEC
    };

    fn new(sim: &Sim) -> Self {
        let bench = Self::new(sim, &tida_010030::Config::REFERENCE).unwrap();
        bench.communication.set_level(false);
        bench
    }

    fn battery(&self) -> &Battery {
        &self.battery
    }

    fn step(&mut self) {
        self.step();
    }

    fn decision(&self) -> Option<Decision> {
        self.firmware.as_ref().map(|firmware| firmware.report().decision)
    }

    fn is_configured(&self) -> bool {
        is_configured(&self.chip)
    }

    fn restart(mut self) -> Self {
        Self::restart(&mut self);
        self
    }

    fn reset_chip(&mut self, choice: usize) {
        reset(&self.chip, choice);
    }

    fn glitch(&mut self, choice: usize) {
        glitch(&self.chip, &self.bus, choice);
    }

    /// Its accessory is the bike, whose capacitor comes and goes.
    fn set_damage(&mut self, damage: Damage, is_present: bool) {
        if damage == Damage::Accessory {
            self.battery.set_terminal_capacitance_microfarads(if is_present { 1_000 } else { 0 });
        }
        set_damage(&self.chip, &self.bus, 3, damage, is_present);
    }

    fn is_blinded_by(damage: Damage) -> bool {
        !matches!(damage, Damage::CutCable(_) | Damage::Accessory)
    }

    fn ask_for_power(&mut self, is_asking: bool) {
        self.present.set_level(is_asking);
        if is_asking {
            self.wake();
        }
    }

    fn clear_faults(&mut self) {
        self.firmware.iter_mut().for_each(|firmware| firmware.clear_faults());
    }
}
