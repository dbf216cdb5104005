//! What the campaign needs to know of a design, and to do to it.

use bms_pack::{Decision, Faults};
use bms_sim::{Battery, Sim, Thermistor};

/// A limit, as the design's page in `docs` gives it: in mV, mA or m°C, and ms.
#[derive(Debug, Clone, Copy)]
pub struct Limit {
    pub fault: Faults,
    pub trip: i32,
    pub delay: u64,
    pub release: i32,
}

pub const fn limit(fault: Faults, trip: i32, delay: u64, release: i32) -> Limit {
    Limit { fault, trip, delay, release }
}

/// Every design has these three. The limit for charging when hot differs.
pub const TEMPERATURES: [Limit; 3] = [
    limit(Faults::TOO_COLD_TO_CHARGE, 0, 2_000, 5_000),
    limit(Faults::TOO_HOT_TO_DISCHARGE, 60_000, 2_000, 55_000),
    limit(Faults::TOO_COLD_TO_DISCHARGE, -20_000, 2_000, -15_000),
];

pub struct Spec {
    pub name: &'static str,
    /// Overvoltage, undervoltage, too hot to charge, and then any limits of the current.
    pub limits: &'static [Limit],
    /// The most that measuring may add to a limit's delay, in ms.
    pub reaction: u64,
    /// The most that the design may take to notice that it has lost its data, in ms.
    pub blindness: u64,
    /// The longest burst of balancing, in ms, and the voltage that ends it, in mV.
    pub burst: u64,
    pub balancing_floor: i32,
    /// A charger's usual limit, in mV a cell.
    pub full: i32,
    /// The highest that a cell is forced to, in mV.
    pub highest: i32,
    /// The usual most, in mA. Where the design limits the current, it also gets far more.
    pub charge_current: i32,
    pub load_current: i32,
    /// Whether the firmware needs its bus to open the switches.
    pub switches_by_bus: bool,
    /// Misuse that no host can avoid, and for how long after a fault it may come, in ms.
    pub unavoidable: &'static [&'static str],
    pub aftermath: u64,
}

/// A fault of the electronics that lasts until it is mended. Indices wrap round.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Damage {
    DeadBus {
        stuck_low: bool,
    },
    Thermistor {
        index: usize,
        state: Thermistor,
    },
    CutCable(usize),
    /// The LMT01, or the bus to the TPS65381 or to the gauge.
    Accessory,
}

pub trait Design: Sized {
    const SPEC: Spec;

    fn new(sim: &Sim) -> Self;

    fn battery(&self) -> &Battery;

    /// One turn of the superloop.
    fn step(&mut self);

    /// `None` while no firmware runs.
    fn decision(&self) -> Option<Decision>;

    /// Whether every monitor holds the design's limits, by the models' registers.
    fn is_configured(&self) -> bool;

    /// How often something other than [`restart`](Self::restart) has reset the microcontroller.
    fn resets(&self) -> u64 {
        0
    }

    fn restart(self) -> Self;

    fn reset_chip(&mut self, choice: usize);

    /// A single spoilt transfer, or a passing fault of a chip.
    fn glitch(&mut self, choice: usize);

    fn set_damage(&mut self, damage: Damage, is_present: bool);

    /// Whether this leaves the firmware without data that it needs.
    fn is_blinded_by(damage: Damage) -> bool;

    /// What a user does who wants power: presses the button, turns the key.
    fn ask_for_power(&mut self, _is_asking: bool) {}

    fn clear_faults(&mut self);
}
