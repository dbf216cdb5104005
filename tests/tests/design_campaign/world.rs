//! What happens to a pack: its use, and troubles that come and go.

use bms_sim::{Battery, Charger, Load, Thermistor};
use bms_units::{Current, Temperature, Voltage};
use fastrand::Rng;

use crate::design::{Damage, Design, Spec, TEMPERATURES};

/// Noise on a forced cell, in mV, and on a temperature, in m°C. Both are far below any hysteresis.
const CELL_NOISE: i32 = 15;
const TEMPERATURE_NOISE: i32 = 1_000;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Trouble {
    Load(Load),
    Charger(Charger),
    Temperature { millicelsius: i32 },
    Cell { index: usize, millivolts: i32 },
    DeadCell(usize),
    OpenWire(usize),
    Damage(Damage),
}

impl Trouble {
    pub fn random(rng: &mut Rng, spec: &Spec, cells: usize) -> Self {
        let limits_current = spec.limits.len() > 3;
        match rng.u8(..20) {
            0..=2 => load(rng.i32(0..spec.load_current)),
            3 if limits_current && rng.bool() => Self::Load(Load::Short),
            3 | 4 if limits_current => load(rng.i32(spec.load_current..6 * spec.load_current)),
            3..=6 => charger(rng.i32(500..spec.charge_current), spec.full, cells),
            7 => charger(rng.i32(500..2 * spec.charge_current), spec.full + 300, cells),
            8 => Self::Temperature { millicelsius: rng.i32(-35_000..80_000) },
            9 | 10 => {
                let limit = TEMPERATURES.get(rng.usize(..4)).unwrap_or(&spec.limits[2]);
                Self::Temperature { millicelsius: limit.trip + rng.i32(-1_500..1_500) }
            }
            11 => {
                Self::Cell { index: rng.usize(..cells), millivolts: rng.i32(1_200..spec.highest) }
            }
            12 | 13 => {
                let level = spec.limits[rng.usize(..2)].trip;
                Self::Cell { index: rng.usize(..cells), millivolts: level + rng.i32(-20..20) }
            }
            14 if rng.bool() => Self::DeadCell(rng.usize(..cells)),
            14 => Self::OpenWire(rng.usize(..cells)),
            15 => Self::Damage(Damage::DeadBus { stuck_low: rng.bool() }),
            16 => {
                let state = if rng.bool() { Thermistor::Open } else { Thermistor::Short };
                Self::Damage(Damage::Thermistor { index: rng.usize(..1_000), state })
            }
            17 | 18 => Self::Damage(Damage::CutCable(rng.usize(..1_000))),
            _ => Self::Damage(Damage::Accessory),
        }
    }

    /// Two troubles of one kind would undo each other.
    pub fn is_same_kind(self, other: Self) -> bool {
        use std::mem::discriminant;
        match (self, other) {
            (Self::Damage(one), Self::Damage(other)) => discriminant(&one) == discriminant(&other),
            (Self::Cell { .. } | Self::DeadCell(_), Self::Cell { .. } | Self::DeadCell(_)) => true,
            _ => discriminant(&self) == discriminant(&other),
        }
    }

    /// Whether the firmware cannot know the pack's state while this lasts.
    pub fn blinds<D: Design>(self) -> bool {
        match self {
            Self::DeadCell(_) | Self::OpenWire(_) => true,
            Self::Damage(damage) => D::is_blinded_by(damage),
            _ => false,
        }
    }

    pub fn breaks_link(self) -> bool {
        matches!(self, Self::Damage(Damage::DeadBus { .. } | Damage::CutCable(_)))
    }

    pub fn set(self, design: &mut impl Design, is_present: bool) {
        let battery = design.battery();
        match self {
            Self::Load(load) => battery.set_load(if is_present { load } else { Load::None }),
            Self::Charger(charger) => battery.set_charger(is_present.then_some(charger)),
            Self::Temperature { .. } | Self::Cell { .. } if is_present => self.force(battery, 0),
            Self::Temperature { .. } => battery.set_temperature(Temperature::from_celsius(25)),
            Self::Cell { index, .. } => battery.cell(index).release_voltage(),
            Self::DeadCell(index) => battery.cell(index).set_dead(is_present),
            Self::OpenWire(index) => battery.cell(index).set_wire_open(is_present),
            Self::Damage(damage) => design.set_damage(damage, is_present),
        }
    }

    /// Applies a forced level again, with `noise` thousandths of its noise.
    pub fn force(self, battery: &Battery, noise: i32) {
        match self {
            Self::Temperature { millicelsius } => battery.set_temperature(
                Temperature::from_millicelsius(millicelsius + noise * TEMPERATURE_NOISE / 1_000),
            ),
            Self::Cell { index, millivolts } => battery
                .cell(index)
                .force_voltage(Voltage::from_millivolts(millivolts + noise * CELL_NOISE / 1_000)),
            _ => {}
        }
    }
}

pub fn load(milliamps: i32) -> Trouble {
    Trouble::Load(Load::Current(Current::from_milliamps(milliamps)))
}

pub fn charger(milliamps: i32, millivolts_a_cell: i32, cells: usize) -> Trouble {
    let voltage = Voltage::from_millivolts(millivolts_a_cell * cells as i32);
    Trouble::Charger(Charger::new(Current::from_milliamps(milliamps), voltage))
}
