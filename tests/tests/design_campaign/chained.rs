//! The two designs on a daisy chain, each with three monitors.

use bms_designs::{tida_01537, tida_010271};
use bms_pack::{Decision, Faults};
use bms_sim::chain::{ByteFault, Chain, GpioInput, HostFault};
use bms_sim::tps65381::SpiCondition;
use bms_sim::{Battery, Sim, Thermistor};
use bms_units::Charge;
use bq7961x::Layout;

use crate::design::{Damage, Design, Spec, limit};

const MONITORS: usize = 3;
/// A chain is tried again every 5 s.
const REPAIRED_WITHIN: u64 = 11_000;

pub type Rack = tida_010271::Bench<'static, MONITORS>;

const RING: tida_010271::Config<MONITORS> = match Layout::new(&[16, 13, 15]) {
    Ok(layout) => tida_010271::Config::new(layout.with_ring()),
    Err(_) => panic!(),
};
const LINE: tida_01537::Config = match Layout::new(&[6, 4, 6]) {
    Ok(layout) => tida_01537::Config::new(layout),
    Err(_) => panic!(),
};

fn glitch(chain: &Chain, choice: usize) {
    let (skip, detail) = (choice / 8 % 40, choice / 320);
    match choice % 8 {
        0 => chain.corrupt_command(skip),
        1 => chain.corrupt_command_from(skip, detail % MONITORS),
        2 => chain.corrupt_response(skip, detail % MONITORS),
        3 => chain.spoil_response_byte(skip, ByteFault::Lose),
        4 => chain.spoil_response_byte(skip, ByteFault::Flip(1 << (detail % 8))),
        5 => chain.spoil_command_byte(skip, ByteFault::Flip(1 << (detail % 8))),
        6 => chain.fail_host_call(skip, HostFault::Error),
        _ => chain.fail_host_call(skip, HostFault::ErrorAfter),
    }
}

fn reset(chain: &Chain, choice: usize) {
    match choice % (MONITORS + 1) {
        MONITORS => chain.reset_base(),
        monitor => chain.monitor(monitor).reset(),
    }
}

fn set_cut(chain: &Chain, cable: usize, is_cut: bool) {
    if is_cut { chain.cut(cable) } else { chain.mend(cable) }
}

impl Design for Rack {
    const SPEC: Spec = Spec {
        name: "TIDA-010271",
        limits: &[
            limit(Faults::OVERVOLTAGE, 3_650, 1_000, 3_400),
            limit(Faults::UNDERVOLTAGE, 2_500, 2_000, 3_000),
            limit(Faults::TOO_HOT_TO_CHARGE, 45_000, 2_000, 40_000),
        ],
        reaction: 2_500,
        blindness: 5_000,
        burst: 3_600_000,
        balancing_floor: 3_300,
        full: 3_550,
        highest: 3_800,
        charge_current: 50_000,
        load_current: 100_000,
        switches_by_bus: false,
        unavoidable: &["more bytes were fetched than the answer has"],
        aftermath: REPAIRED_WITHIN,
    };

    fn new(sim: &Sim) -> Self {
        let bench = Self::new(sim, &RING).unwrap();
        // Small enough to fill and to empty within the hour.
        bench.battery.set_capacity(Charge::from_milliamp_hours(20_000));
        bench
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

    /// OV_THRESH has left its default (SLUSF21A).
    fn is_configured(&self) -> bool {
        self.chain.monitors().all(|monitor| monitor.register(0x0009) != 0x3F)
    }

    fn restart(self) -> Self {
        self.restart().unwrap()
    }

    fn reset_chip(&mut self, choice: usize) {
        reset(&self.chain, choice);
    }

    fn glitch(&mut self, choice: usize) {
        glitch(&self.chain, choice);
    }

    fn set_damage(&mut self, damage: Damage, is_present: bool) {
        match damage {
            Damage::DeadBus { .. } => self.chain.set_base_dead(is_present),
            Damage::Thermistor { index, state } => {
                let state = if is_present { state } else { Thermistor::OnCell(0) };
                self.chain.monitor(index % MONITORS).set_thermistor(index / MONITORS % 16, state);
            }
            Damage::CutCable(cable) => {
                set_cut(&self.chain, cable % (MONITORS + 1), is_present);
            }
            Damage::Accessory => {}
        }
    }

    fn is_blinded_by(damage: Damage) -> bool {
        matches!(damage, Damage::DeadBus { .. } | Damage::Thermistor { .. })
    }

    fn clear_faults(&mut self) {
        self.firmware.clear_faults();
    }
}

impl Design for tida_01537::Bench<'static> {
    const SPEC: Spec = Spec {
        name: "TIDA-01537",
        limits: &[
            limit(Faults::OVERVOLTAGE, 4_250, 1_000, 4_100),
            limit(Faults::UNDERVOLTAGE, 2_800, 2_000, 3_200),
            limit(Faults::TOO_HOT_TO_CHARGE, 45_000, 2_000, 40_000),
        ],
        // Temperatures may be 2 s old, and are read every 500 ms.
        reaction: 2_500,
        blindness: 2_500,
        burst: 60_000,
        balancing_floor: 3_900,
        full: 4_200,
        highest: 4_400,
        charge_current: 6_000,
        load_current: 15_000,
        switches_by_bus: false,
        // A monitor that has reset is still told to stop balancing, as if it had its settings.
        unavoidable: &[
            "a base with STACK_DEV set",
            "before TSREF had settled",
            "of enabling a receiver",
        ],
        aftermath: REPAIRED_WITHIN,
    };

    fn new(sim: &Sim) -> Self {
        Self::new(sim, &LINE).unwrap()
    }

    fn battery(&self) -> &Battery {
        &self.battery
    }

    fn step(&mut self) {
        self.step();
    }

    fn decision(&self) -> Option<Decision> {
        self.firmware.as_ref().filter(|_| self.pmic.nres()).map(|firmware| firmware.decision())
    }

    /// OV_THRESH has left its default (SLUSDQ4).
    fn is_configured(&self) -> bool {
        self.chain.monitors().all(|monitor| monitor.register(0x002B) != 0x64)
    }

    fn resets(&self) -> u64 {
        self.pmic.counts().resets
    }

    fn restart(mut self) -> Self {
        Self::restart(&mut self);
        self
    }

    fn reset_chip(&mut self, choice: usize) {
        reset(&self.chain, choice);
    }

    fn glitch(&mut self, choice: usize) {
        if choice.is_multiple_of(23) { self.hang() } else { glitch(&self.chain, choice) }
    }

    fn set_damage(&mut self, damage: Damage, is_present: bool) {
        match damage {
            Damage::DeadBus { .. } => set_cut(&self.chain, 0, is_present),
            Damage::Thermistor { index, state } => {
                let input =
                    GpioInput::Thermistor(if is_present { state } else { Thermistor::OnCell(0) });
                self.chain.monitor(index % MONITORS).set_gpio(index / MONITORS % 3, input);
            }
            Damage::CutCable(cable) => set_cut(&self.chain, 1 + cable % (MONITORS - 1), is_present),
            Damage::Accessory => self.pmic.spi().set_condition(if is_present {
                SpiCondition::DeadLow
            } else {
                SpiCondition::Healthy
            }),
        }
    }

    fn is_blinded_by(_: Damage) -> bool {
        true
    }

    fn clear_faults(&mut self) {
        self.firmware.iter_mut().for_each(|firmware| firmware.clear_faults());
    }
}
