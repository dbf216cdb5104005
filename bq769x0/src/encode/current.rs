//! The SCD and OCD thresholds, which share one range bit.

use super::steps::Steps;
use crate::{Current, LimitError, OutOfRange, Rounding, Setting, Shunt, shunt};

/// The thresholds of both current comparators, under the one RSNS that they share.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct CurrentThresholds {
    /// RSNS.
    pub rsns: bool,
    /// SCD_T.
    pub short_circuit: Setting<Current>,
    /// OCD_T.
    pub overcurrent: Setting<Current>,
}

/// Encodes two discharge currents, given as magnitudes. The safe side is down.
///
/// | RSNS | Short circuit | Overcurrent |
/// |---|---|---|
/// | 0 | 22 to 100 mV | 8 to 50 mV |
/// | 1 | 44 to 200 mV | 17 to 100 mV |
///
/// If both ranges fit, it takes the lower, whose steps are finer. The chip's thresholds are
/// good to ±10 % and ±2.5 mV.
pub const fn current_thresholds(
    shunt: Shunt,
    short_circuit: Current,
    overcurrent: Current,
    rounding: Rounding,
) -> Result<CurrentThresholds, LimitError> {
    use LimitError::{Overcurrent, ShortCircuit};
    if shunt.microohms() < shunt::SMALLEST.microohms() {
        return Err(LimitError::ShuntTooSmall);
    }
    let low = in_range(false, shunt, short_circuit, overcurrent, rounding);
    let high = in_range(true, shunt, short_circuit, overcurrent, rounding);
    match (low, high) {
        (Ok(fit), _) | (_, Ok(fit)) => Ok(fit),
        (Err(ShortCircuit(low)), Err(ShortCircuit(high))) => {
            Err(ShortCircuit(OutOfRange { max: high.max, ..low }))
        }
        (Err(Overcurrent(low)), Err(Overcurrent(high))) => {
            Err(Overcurrent(OutOfRange { max: high.max, ..low }))
        }
        // The short-circuit limit fits one range only, and the overcurrent limit must follow it.
        (Err(ShortCircuit(_)), Err(error)) | (Err(error), Err(_)) => Err(error),
    }
}

const fn in_range(
    rsns: bool,
    shunt: Shunt,
    short_circuit: Current,
    overcurrent: Current,
    rounding: Rounding,
) -> Result<CurrentThresholds, LimitError> {
    match (
        pick(short_circuit_microamps(rsns, shunt), short_circuit, rounding),
        pick(overcurrent_microamps(rsns, shunt), overcurrent, rounding),
    ) {
        (Ok(short_circuit), Ok(overcurrent)) => {
            Ok(CurrentThresholds { rsns, short_circuit, overcurrent })
        }
        (Err(range), _) => Err(LimitError::ShortCircuit(range)),
        (_, Err(range)) => Err(LimitError::Overcurrent(range)),
    }
}

pub(crate) const fn short_circuit_microamps(rsns: bool, shunt: Shunt) -> Steps {
    const LOW_MV: &[u16] = &[22, 33, 44, 56, 67, 78, 89, 100];
    const HIGH_MV: &[u16] = &[44, 67, 89, 111, 133, 155, 178, 200];
    microamps(if rsns { HIGH_MV } else { LOW_MV }, shunt)
}

pub(crate) const fn overcurrent_microamps(rsns: bool, shunt: Shunt) -> Steps {
    const LOW_MV: &[u16] = &[8, 11, 14, 17, 19, 22, 25, 28, 31, 33, 36, 39, 42, 44, 47, 50];
    const HIGH_MV: &[u16] = &[17, 22, 28, 33, 39, 44, 50, 56, 61, 67, 72, 78, 83, 89, 94, 100];
    microamps(if rsns { HIGH_MV } else { LOW_MV }, shunt)
}

const fn microamps(millivolts: &'static [u16], shunt: Shunt) -> Steps {
    Steps::scaled(millivolts, 1_000_000_000, shunt.microohms())
}

const fn pick(
    steps: Steps,
    requested: Current,
    rounding: Rounding,
) -> Result<Setting<Current>, OutOfRange<Current>> {
    match steps.pick(requested.microamps(), rounding) {
        Ok(Setting { code, value }) => Ok(Setting { code, value: Current::from_microamps(value) }),
        Err(OutOfRange { min, max, .. }) => Err(OutOfRange {
            requested,
            min: Current::from_microamps(min),
            max: Current::from_microamps(max),
        }),
    }
}
