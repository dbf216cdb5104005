//! Changes to parameters, and what they do to blocks.

use super::{
    Block, Field, Hazard, Id, Kind, Parameter, ParameterError, Place, Raw, Type, Value, float,
    parameter,
};
use crate::{Firmware, LearnedStatus};

/// A new value for one parameter.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Change {
    field: &'static Field,
    value: Value,
    beyond_range: bool,
}

impl Change {
    pub(super) const fn new(field: &'static Field, value: Value) -> Self {
        Self { field, value, beyond_range: false }
    }

    /// Lets the value leave TI's range, as CC Delta must for a shunt below 4.8 mΩ. It still has
    /// to fit its bytes, and a float must be above 0.
    #[must_use]
    pub const fn beyond_range(mut self) -> Self {
        self.beyond_range = true;
        self
    }

    /// The parameter that changes.
    pub const fn id(&self) -> Id {
        self.field.id
    }

    /// The new value.
    pub const fn value(&self) -> Value {
        self.value
    }

    /// Checks the value and its place, as a write would, without a gauge.
    pub fn check(&self, firmware: Firmware) -> Result<(), ParameterError> {
        self.encode(firmware).map(drop)
    }

    pub(crate) fn has_place(&self, firmware: Firmware) -> bool {
        self.field.locate(firmware).is_ok()
    }

    /// The value, if this is a change of that integer parameter.
    pub(crate) fn of<T: Type>(&self, parameter: Parameter<T>) -> Option<u16> {
        match self.value {
            Value::Integer(value) if self.id() == parameter.id() => Some(value as u16),
            _ => None,
        }
    }

    fn encode(&self, firmware: Firmware) -> Result<(Place, Raw), ParameterError> {
        let Field { id, kind, min, max, .. } = *self.field;
        let place = self.field.locate(firmware)?;
        let in_range = |number: i64| (i64::from(min)..=i64::from(max)).contains(&number);
        let padded = |[a, b, c, d]: [u8; 4]| [a, b, c, d, 0, 0, 0, 0, 0, 0, 0, 0];
        let raw = match (kind, self.value) {
            (Kind::Text, Value::Text(text)) => Some(text.raw()).filter(|raw| raw[0] < place.size),
            (Kind::Float, Value::Float(value)) => {
                let bits = value.to_bits() as i32;
                let allowed = in_range(bits.into()) || self.beyond_range && bits >> 23 > 0;
                float::encode(value).filter(|_| allowed).map(padded)
            }
            (Kind::Signed | Kind::Unsigned | Kind::Hex, Value::Integer(value)) => {
                let spare = 32 - 8 * u32::from(place.size);
                let bits = (value as u32).wrapping_shl(spare);
                let kept: i64 = match kind {
                    Kind::Signed => (bits as i32).wrapping_shr(spare).into(),
                    _ => bits.wrapping_shr(spare).into(),
                };
                (kept == value && (self.beyond_range || in_range(value)))
                    .then(|| padded(bits.to_be_bytes()))
            }
            _ => return Err(ParameterError::WrongKind(id)),
        };
        Ok((place, raw.ok_or(ParameterError::OutOfRange(id))?))
    }
}

/// A list of changes that need not be in memory, since a pack's set-up is a long one.
pub(crate) trait Changes: Sync {
    fn each(&self, visit: &mut dyn FnMut(&Change));
}

impl Changes for &[Change] {
    fn each(&self, visit: &mut dyn FnMut(&Change)) {
        self.iter().for_each(visit);
    }
}

/// What in a list of changes needs care.
#[derive(Default)]
pub(crate) struct Summary {
    pub irreversible: Option<Hazard>,
    pub enables_learning: bool,
    pub bears_on_lock: bool,
    /// The new Flash Update OK.
    pub limit: Option<i16>,
}

impl dyn Changes + '_ {
    pub fn check(&self, firmware: Firmware) -> Result<Summary, ParameterError> {
        let (mut summary, mut outcome) = (Summary::default(), Ok(()));
        self.each(&mut |change| {
            outcome = outcome.and(change.check(firmware));
            // Modes 2 and 4 take I2C pins, and those above are not defined.
            let takes_pins = change
                .of(parameter::LED_COMM_CONFIGURATION)
                .is_some_and(|code| matches!(code & 7, 2 | 4..));
            let hazard = change.field.hazard();
            if takes_pins || hazard == Some(Hazard::Key) {
                summary.irreversible = hazard;
            }
            summary.bears_on_lock |= hazard == Some(Hazard::FlashLock);
            if let Some(status) = change.of(parameter::UPDATE_STATUS) {
                summary.enables_learning = status as u8 & LearnedStatus::ENABLED.bits() != 0;
            }
            if let Some(limit) = change.of(parameter::FLASH_UPDATE_OK_CELL_VOLT) {
                summary.limit = Some(limit as i16);
            }
        });
        outcome.map(|()| summary)
    }

    /// The highest subclass and block below `end` that a change falls in.
    pub fn block_before(&self, end: (u8, u8), firmware: Firmware) -> Option<(u8, u8)> {
        let mut highest = None;
        self.each(&mut |change| {
            if let Ok(place) = change.field.locate(firmware) {
                for block in place.blocks().filter(|&block| (place.subclass, block) < end) {
                    highest = highest.max(Some((place.subclass, block)));
                }
            }
        });
        highest
    }

    pub fn applied(
        &self,
        mut bytes: Block,
        (subclass, block): (u8, u8),
        firmware: Firmware,
    ) -> Block {
        self.each(&mut |change| match change.encode(firmware) {
            Ok((place, raw)) if place.subclass == subclass => place.insert(&raw, block, &mut bytes),
            _ => {}
        });
        bytes
    }
}
