//! What the guide says.

use core::fmt;

use crate::{Current, Millis, Voltage};

/// The next step, and what has gone wrong if anything has.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Advice {
    /// What to do now. After a stall, it is the way back into the cycle.
    pub step: Step,
    /// Why the cycle is not advancing.
    pub stall: Option<Stall>,
}

/// What to do with the pack.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Step {
    /// Correct the setting that the stall names.
    Configure,
    /// Discharge at any rate, to start from an empty pack.
    Empty {
        /// The pack voltage at which to stop.
        to: Voltage,
    },
    /// Disconnect the charger and the load.
    Rest {
        /// The least time left. At zero, the gauge has yet to take its measurement.
        remaining: Millis,
    },
    /// Enable Impedance Track, which cannot be undone.
    Enable,
    /// Charge until the gauge finds the pack full.
    Charge {
        /// C/2. Use less if the cells ask for less.
        current: Current,
    },
    /// Discharge without a break.
    Discharge {
        /// C/5, as a positive number.
        current: Current,
        /// The pack voltage at which to stop.
        to: Voltage,
    },
    /// Capacity and resistance are learned.
    Done,
}

/// Why a cycle does not advance.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Stall {
    /// The taper, charge, discharge and quit currents cannot tell the gauge's states apart.
    ThresholdsOutOfOrder,
    /// Quit Current is C/20 or more.
    QuitCurrentTooHigh,
    /// The load stopped above the terminate voltage.
    DischargeStoppedEarly,
    /// The charge has tapered or stopped, and FC is not set.
    FullNotDetected,
    /// The pack was found resting part-way, with FC clear.
    NeitherFullNorEmpty,
    /// The two rests were too close in depth of discharge.
    SpanTooSmall {
        /// How far apart they were.
        percent: u8,
        /// How far apart they must be.
        needed: u8,
    },
    /// Six hours of rest gave the gauge no steady voltage.
    VoltageNotSettled,
    /// The gauge measured the full pack and did not update Qmax.
    CapacityNotLearned,
    /// The discharge is below C/10.
    DischargeTooSlow {
        /// C/10, as a positive number.
        least: Current,
    },
    /// RUP_DIS is set.
    ResistanceUpdatesOff,
    /// The discharge and its rest are over, and the resistance is not learned.
    ResistanceNotLearned,
}

impl fmt::Display for Advice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.stall {
            Some(stall) => write!(f, "stalled: {stall}. Next: {}", self.step),
            None => self.step.fmt(f),
        }
    }
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Configure => f.write_str("correct the configuration"),
            Self::Empty { to } => write!(f, "discharge to {to}"),
            Self::Rest { remaining: Millis::ZERO } => {
                f.write_str("leave the pack at rest until the gauge has measured it")
            }
            Self::Rest { remaining } => {
                let minutes = remaining.0.div_ceil(60_000);
                let (hours, minutes) = (minutes / 60, minutes % 60);
                write!(f, "rest for {hours} h {minutes} min, with no charger and no load")
            }
            Self::Enable => f.write_str("enable Impedance Track"),
            Self::Charge { current } => write!(f, "charge at about {current} until full"),
            Self::Discharge { current, to } => {
                write!(f, "discharge at about {current} to {to}, without a break")
            }
            Self::Done => f.write_str("the learning cycle is complete"),
        }
    }
}

impl fmt::Display for Stall {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match *self {
            Self::ThresholdsOutOfOrder => {
                "Taper Current must exceed Chg Current Threshold, and both current thresholds \
                 must exceed Quit Current"
            }
            Self::QuitCurrentTooHigh => "Quit Current must be under C/20",
            Self::DischargeStoppedEarly => {
                "the discharge stopped above the terminate voltage; a protector may have cut it off"
            }
            Self::FullNotDetected => {
                "the gauge has not seen a full charge; the charger must reach the charge voltage \
                 and stay between Quit Current and Taper Current for two taper windows"
            }
            Self::NeitherFullNorEmpty => "the pack is resting, but is not seen as full or empty",
            Self::SpanTooSmall { percent, needed } => {
                return write!(
                    f,
                    "the charge covered {percent} % of the capacity and {needed} % is needed; \
                     check that no protector cuts off early"
                );
            }
            Self::VoltageNotSettled => "the voltage does not settle; look for a small load",
            Self::CapacityNotLearned => {
                "Qmax was not updated; most often the charge did not start from an empty pack"
            }
            Self::DischargeTooSlow { least } => {
                return write!(f, "the discharge is below C/10, which is {least}");
            }
            Self::ResistanceUpdatesOff => {
                "the gauge has turned resistance updates off; check the chemistry ID and the rate"
            }
            Self::ResistanceNotLearned => {
                "the resistance was not learned; check the chemistry ID, and discharge at C/5"
            }
        })
    }
}
