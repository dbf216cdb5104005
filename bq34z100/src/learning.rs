//! A guide through the learning cycle: what to do next, and why a cycle has stalled.
//!
//! The cycle is: discharge, rest 5 h, enable Impedance Track, charge, rest 2 h, discharge at C/5,
//! rest 5 h. Load the right chemistry ID, configure and calibrate first. The guide only advises:
//! it switches nothing and does not protect the pack.
//!
//! ```
//! use bq34z100::learning::{Guide, Step};
//! use bq34z100::{Error, Millis, blocking::Gauge};
//! use embedded_hal::{delay::DelayNs, i2c::I2c};
//!
//! fn learn<B: I2c>(
//!     gauge: &mut Gauge<B, impl DelayNs>,
//!     delay: &mut impl DelayNs,
//! ) -> Result<(), Error<B::Error>> {
//!     let mut guide = Guide::LITHIUM;
//!     loop {
//!         let advice = guide.update(&gauge.learning_readings()?, Millis::from_secs(10));
//!         println!("{advice}");
//!         if advice.step == Step::Done {
//!             return Ok(());
//!         }
//!         delay.delay_ms(10_000);
//!     }
//! }
//! ```
//!
//! Nothing needs saving across a host restart: a new guide finds its place from the gauge.

mod advice;

pub use advice::{Advice, Stall, Step};

use crate::{Charge, Current, Millis, Ratio, Voltage};

const REST_EMPTY: Millis = Millis::from_mins(5 * 60);
const REST_FULL: Millis = Millis::from_mins(2 * 60);
/// When to give up on a rest: an hour past the longest one that TI asks for.
const REST_LIMIT: Millis = Millis::from_mins(6 * 60);
/// Well past the two taper windows, of at most 60 s, in which the gauge detects a full pack.
const TAPER_LIMIT: Millis = Millis::from_mins(10);

/// What the guide needs to know, from
/// [`learning_readings`](crate::blocking::Gauge::learning_readings).
///
/// To replay a log, start from `Readings::default()` and set every field.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Readings {
    /// LearnedStatus: progress in bits 1 and 0, Impedance Track on in bit 2.
    pub learned_status: u8,
    /// The pack voltage.
    pub voltage: Voltage,
    /// The present current.
    pub current: Current,
    /// FC: the gauge takes the pack for full.
    pub full: bool,
    /// VOK: a Qmax update is under way.
    pub voltage_ok: bool,
    /// RUP_DIS: resistance updates are off.
    pub resistance_updates_off: bool,
    /// OCVTAKEN: the gauge has measured the rested voltage.
    pub ocv_taken: bool,
    /// DOD0: the depth of discharge at that measurement.
    pub depth: Ratio,
    /// QmaxDOD0: the depth at which the Qmax update began. It counts only with `voltage_ok`.
    pub start_depth: Ratio,
    /// StateTime: how long the gauge has been charging, discharging or relaxed.
    pub state_time: Millis,
    /// Design Capacity.
    pub design_capacity: Charge,
    /// Cell Terminate Voltage times the series cells.
    pub empty_voltage: Voltage,
    /// Taper Current.
    pub taper_current: Current,
    /// Chg Current Threshold.
    pub charge_threshold: Current,
    /// Dsg Current Threshold, as a positive number.
    pub discharge_threshold: Current,
    /// Quit Current.
    pub quit_current: Current,
}

impl Readings {
    /// The current that moves the design capacity in `hours`.
    fn rate(&self, hours: i32) -> Current {
        let capacity = i32::try_from(self.design_capacity.milliamp_hours()).unwrap_or(i32::MAX);
        Current::from_milliamps(capacity / hours)
    }

    fn flow(&self) -> Flow {
        if self.current.abs() <= self.quit_current {
            Flow::Rest
        } else if self.current > Current::ZERO {
            Flow::Charge
        } else {
            Flow::Discharge
        }
    }

    fn bad_setting(&self) -> Option<Stall> {
        let ordered = self.taper_current > self.charge_threshold
            && self.charge_threshold > self.quit_current
            && self.discharge_threshold > self.quit_current;
        if !ordered {
            return Some(Stall::ThresholdsOutOfOrder);
        }
        (self.quit_current >= self.rate(20)).then_some(Stall::QuitCurrentTooHigh)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
enum Flow {
    Charge,
    Discharge,
    Rest,
}

/// Where the last charge or discharge left the pack.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
enum Level {
    Unknown,
    /// Neither full nor empty, and nobody saw how it came there.
    Between,
    PartCharged,
    Full,
    PartDischarged,
    /// Within 2 % of the terminate voltage: a load that cuts off there may do so between polls.
    NearlyEmpty,
    Empty,
}

/// Follows one learning cycle. Start from the constant for the pack's chemistry.
#[derive(Debug, Clone)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Guide {
    needed_percent: u8,
    flow: Option<Flow>,
    flowing_for: Millis,
    tapered_for: Millis,
    level: Level,
    /// The pack rested long enough when empty, and no current has flowed since.
    rested_empty: bool,
    start_depth: Option<Ratio>,
}

impl Guide {
    /// For Li-ion and LiFePO4, whose first Qmax update needs 90 % of the capacity.
    pub const LITHIUM: Self = Self::needing(90);
    /// For lead-acid, NiMH and NiCd, which need 50 %.
    pub const LEAD_OR_NICKEL: Self = Self::needing(50);

    const fn needing(needed_percent: u8) -> Self {
        Self {
            needed_percent,
            flow: None,
            flowing_for: Millis::ZERO,
            tapered_for: Millis::ZERO,
            level: Level::Unknown,
            rested_empty: false,
            start_depth: None,
        }
    }

    /// Takes new readings, `elapsed` after the last ones. Call it every 10 s or so while current
    /// flows, so that it sees the end of a discharge.
    pub fn update(&mut self, readings: &Readings, elapsed: Millis) -> Advice {
        self.observe(readings, elapsed);
        let enabled = readings.learned_status & 0b100 != 0;
        let (step, stall) = match (enabled, readings.learned_status & 0b11, readings.bad_setting())
        {
            (true, 2.., _) => (Step::Done, None),
            (false, 2.., _) => (Step::Enable, None),
            (_, _, Some(stall)) => (Step::Configure, Some(stall)),
            (false, ..) => self.start_from_empty(readings, Step::Enable),
            (true, 0, _) => self.learn_capacity(readings),
            (true, ..) => self.learn_resistance(readings),
        };
        Advice { step, stall }
    }

    fn observe(&mut self, r: &Readings, elapsed: Millis) {
        let flow = r.flow();
        let before = self.flow.replace(flow);
        self.flowing_for =
            if before == Some(flow) { self.flowing_for + elapsed } else { Millis::ZERO };
        // Until the rested voltage is taken, StateTime may still be that of the discharge.
        if before.is_none() && flow == Flow::Rest && r.ocv_taken {
            self.flowing_for = r.state_time;
        }
        let tapered = flow == Flow::Charge && r.current < r.taper_current;
        self.tapered_for = if tapered { self.tapered_for + elapsed } else { Millis::ZERO };
        if r.voltage_ok {
            self.start_depth = Some(r.start_depth);
        }
        self.level = self.next_level(r, flow);

        let rested = self.flowing_for >= REST_EMPTY;
        // After a restart, this shows that the rest is over: the gauge counts from empty already.
        let counting = r.voltage_ok && percent(r.start_depth) > self.needed_percent;
        self.rested_empty = flow == Flow::Rest
            && self.level == Level::Empty
            && (self.rested_empty || rested || counting);
    }

    fn next_level(&self, r: &Readings, flow: Flow) -> Level {
        let margin = Voltage::from_microvolts(r.empty_voltage.microvolts() / 50);
        let depth = r.ocv_taken.then(|| percent(r.depth));
        match (flow, self.level) {
            (Flow::Charge | Flow::Rest, _) if r.full => Level::Full,
            (Flow::Charge, _) => Level::PartCharged,
            (_, Level::Empty) | (Flow::Rest, Level::NearlyEmpty) => Level::Empty,
            _ if r.voltage <= r.empty_voltage => Level::Empty,
            (Flow::Discharge, _) if r.voltage <= r.empty_voltage + margin => Level::NearlyEmpty,
            (Flow::Discharge, _) => Level::PartDischarged,
            (Flow::Rest, Level::Unknown | Level::Between | Level::PartDischarged)
                if depth > Some(self.needed_percent) =>
            {
                Level::Empty
            }
            (Flow::Rest, Level::Unknown) if depth.is_some() => Level::Between,
            (Flow::Rest, level) => level,
        }
    }

    fn rest(&self, length: Millis) -> Step {
        let remaining = Millis(length.0.saturating_sub(self.flowing_for.0));
        Step::Rest { remaining }
    }

    /// Discharge and rest, and then `next`.
    fn start_from_empty(&self, r: &Readings, next: Step) -> (Step, Option<Stall>) {
        let discharge = Step::Empty { to: r.empty_voltage };
        match self.level {
            Level::Empty if self.rested_empty => (next, None),
            Level::Empty if r.flow() == Flow::Rest => (self.rest(REST_EMPTY), None),
            Level::Empty => (Step::Rest { remaining: REST_EMPTY }, None),
            Level::PartDischarged if r.flow() == Flow::Rest => {
                (discharge, Some(Stall::DischargeStoppedEarly))
            }
            _ => (discharge, None),
        }
    }

    fn learn_capacity(&self, r: &Readings) -> (Step, Option<Stall>) {
        let again = Step::Empty { to: r.empty_voltage };
        match self.level {
            Level::Unknown => self.wait_for_voltage(),
            Level::Between => (again, Some(Stall::NeitherFullNorEmpty)),
            Level::PartCharged => self.charge(r),
            Level::Full if r.flow() != Flow::Rest => (Step::Rest { remaining: REST_FULL }, None),
            Level::Full => {
                let span = self.start_depth.map(|start| percent((start - r.depth).abs()));
                let measured = r.ocv_taken && self.flowing_for >= REST_FULL;
                match span {
                    Some(percent) if measured && percent < self.needed_percent => {
                        (again, Some(Stall::SpanTooSmall { percent, needed: self.needed_percent }))
                    }
                    _ if self.flowing_for < REST_LIMIT => (self.rest(REST_FULL), None),
                    _ if r.voltage_ok || !r.ocv_taken => self.wait_for_voltage(),
                    _ => (again, Some(Stall::CapacityNotLearned)),
                }
            }
            _ => self.start_from_empty(r, Step::Charge { current: r.rate(2) }),
        }
    }

    fn learn_resistance(&self, r: &Readings) -> (Step, Option<Stall>) {
        let discharge = Step::Discharge { current: r.rate(5), to: r.empty_voltage };
        let again = Step::Charge { current: r.rate(2) };
        let updates_off = r.resistance_updates_off.then_some(Stall::ResistanceUpdatesOff);
        match (self.level, r.flow()) {
            (Level::Unknown, _) => self.wait_for_voltage(),
            (Level::PartCharged, _) => self.charge(r),
            (Level::Full, Flow::Rest) if r.ocv_taken && !r.voltage_ok => (discharge, None),
            (Level::Full, Flow::Rest) if self.flowing_for >= REST_FULL => (discharge, None),
            (Level::Full, Flow::Rest) => (self.rest(REST_FULL), None),
            (Level::Full, _) => (Step::Rest { remaining: REST_FULL }, None),
            (Level::Empty, Flow::Rest) if self.flowing_for < REST_LIMIT => {
                (self.rest(REST_EMPTY), None)
            }
            (Level::Empty, Flow::Rest) if !r.ocv_taken => self.wait_for_voltage(),
            (Level::Empty, Flow::Rest) => {
                (again, updates_off.or(Some(Stall::ResistanceNotLearned)))
            }
            (Level::Empty, _) => (Step::Rest { remaining: REST_EMPTY }, None),
            (_, Flow::Discharge) if r.current.abs() < r.rate(10) => {
                (discharge, Some(Stall::DischargeTooSlow { least: r.rate(10) }))
            }
            (_, Flow::Discharge) => (discharge, updates_off),
            // FC may clear in a long rest.
            (Level::Between, _) if percent(r.depth) < 5 => (discharge, None),
            (Level::Between, _) => (again, Some(Stall::NeitherFullNorEmpty)),
            _ => (again, Some(Stall::DischargeStoppedEarly)),
        }
    }

    fn charge(&self, r: &Readings) -> (Step, Option<Stall>) {
        let stopped = r.flow() == Flow::Rest && self.flowing_for >= TAPER_LIMIT;
        let missed = stopped || self.tapered_for >= TAPER_LIMIT;
        (Step::Charge { current: r.rate(2) }, missed.then_some(Stall::FullNotDetected))
    }

    fn wait_for_voltage(&self) -> (Step, Option<Stall>) {
        let overdue = self.flowing_for >= REST_LIMIT;
        (Step::Rest { remaining: Millis::ZERO }, overdue.then_some(Stall::VoltageNotSettled))
    }
}

/// A depth of discharge in percent, rounded down.
fn percent(depth: Ratio) -> u8 {
    u8::try_from(depth.ppm().max(0) / 10_000).unwrap_or(u8::MAX)
}
