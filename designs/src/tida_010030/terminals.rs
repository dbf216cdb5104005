//! Finding out what is on the terminals, and when the main FETs may close on it.

use bms_pack::Decision;
use bms_units::{Current, Millis, Voltage};
use bq769x0::Fets;

use super::config::Probing;
use super::{Board, Input, Output, State};

const PERIOD: Millis = Millis(200);
/// Bare terminals follow the pre-discharge FET within this time; a bike's capacitor does not.
const RISE: Millis = Millis(10);
/// Bare terminals lose most of their voltage within this time; a bike's capacitor does not.
const FALL: Millis = Millis(30);
/// The divider's settling time.
const LOOK: Millis = Millis(10);
/// Terminals this far above the cells have a charger on them.
const CHARGER_MARGIN: Voltage = Voltage::from_millivolts(500);

/// What the terminals' logic is told in each round.
#[derive(Clone, Copy)]
pub(super) struct Situation {
    pub(super) elapsed: Millis,
    pub(super) decision: Decision,
    pub(super) battery: Option<Voltage>,
    pub(super) current: Option<Current>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Phase {
    /// Between two probes.
    Resting,
    /// The divider is on, and the pre-discharge FET as it was.
    Looking,
    /// Out of the bike, with the pre-discharge FET just switched on.
    Rising,
    /// In the bike, with the pre-discharge FET just switched off.
    Falling,
    /// The main FETs are closed, as far as the decision allows.
    Active,
}

#[derive(Debug)]
pub(super) struct Terminals {
    phase: Phase,
    in_phase: Millis,
    since_probe: Millis,
    is_in_bike: bool,
    has_charger: bool,
    /// How long the terminals have been pulled below the cells, and how long too far to close on.
    loaded_for: Option<Millis>,
    collapsed_for: Option<Millis>,
    idle_for: Millis,
    fets: Fets,
}

impl Terminals {
    pub(super) const NEW: Self = Self {
        phase: Phase::Resting,
        in_phase: Millis::ZERO,
        since_probe: PERIOD,
        is_in_bike: false,
        has_charger: false,
        loaded_for: None,
        collapsed_for: None,
        idle_for: Millis::ZERO,
        fets: Fets::OFF,
    };

    pub(super) fn fets(&self) -> Fets {
        self.fets
    }

    pub(super) fn has_charger(&self) -> bool {
        self.has_charger
    }

    /// The pre-discharge resistor has carried its current for as long as it may.
    pub(super) fn has_timed_out(&self, probing: &Probing) -> bool {
        self.collapsed_for.is_some_and(|time| time >= probing.time_limit)
    }

    pub(super) fn state(&self, decision: Decision) -> State {
        match self.phase {
            Phase::Active if self.has_charger => State::Charging,
            Phase::Active => State::Discharging,
            _ if !decision.discharge => State::Fault,
            _ if self.loaded_for.or(self.collapsed_for).is_some() => State::PreDischarging,
            _ if self.is_in_bike => State::InBike,
            _ => State::OutOfBike,
        }
    }

    pub(super) fn step(&mut self, board: &mut impl Board, probing: &Probing, now: Situation) {
        let timers = [&mut self.in_phase, &mut self.since_probe, &mut self.idle_for];
        timers
            .into_iter()
            .chain(&mut self.loaded_for)
            .chain(&mut self.collapsed_for)
            .for_each(|it| *it += now.elapsed);
        if !now.decision.discharge {
            (self.loaded_for, self.collapsed_for) = (None, None);
        }
        let next = match self.phase {
            Phase::Resting if self.since_probe >= PERIOD => {
                self.since_probe = Millis::ZERO;
                Phase::Looking
            }
            Phase::Looking if self.in_phase >= LOOK => self.look(board, probing, now),
            Phase::Rising if self.in_phase >= RISE => {
                self.is_in_bike = sag(board, now).is_some_and(|sag| sag > probing.load_sag);
                Phase::Resting
            }
            Phase::Falling if self.in_phase >= FALL => {
                self.is_in_bike = is_held_up(board, now);
                Phase::Resting
            }
            Phase::Active => self.stay_active(board, probing, now),
            waiting => waiting,
        };
        if next != self.phase {
            (self.phase, self.in_phase, self.idle_for) = (next, Millis::ZERO, Millis::ZERO);
        }
        self.drive(board, probing, now);
    }

    fn look(&mut self, board: &mut impl Board, probing: &Probing, now: Situation) -> Phase {
        let Some(sag) = sag(board, now) else {
            // With no reading there is no telling what the pre-discharge resistor has to stand.
            (self.is_in_bike, self.has_charger, self.loaded_for, self.collapsed_for) =
                (false, false, None, None);
            return Phase::Resting;
        };
        self.has_charger = sag < -CHARGER_MARGIN;
        if self.has_charger || !now.decision.discharge {
            (self.loaded_for, self.collapsed_for) = (None, None);
            return if self.has_charger && now.decision.charge {
                Phase::Active
            } else {
                Phase::Resting
            };
        }
        let is_wanted = board.get(Input::Present);
        if !self.is_in_bike {
            // A capacitor that is still charged would not show in the next step.
            self.is_in_bike = is_wanted || is_held_up(board, now);
            return if self.is_in_bike { Phase::Resting } else { Phase::Rising };
        }
        let keep = |timer: Option<Millis>, holds: bool| holds.then(|| timer.unwrap_or_default());
        let is_collapsed = sag > probing.inrush_limit;
        self.collapsed_for = keep(self.collapsed_for, is_collapsed);
        self.loaded_for =
            keep(self.loaded_for, !is_collapsed && (sag > probing.load_sag || is_wanted));
        match self.loaded_for {
            Some(time) if time >= probing.closing_delay => {
                self.loaded_for = None;
                Phase::Active
            }
            None if !is_collapsed => Phase::Falling,
            _ => Phase::Resting,
        }
    }

    fn stay_active(&mut self, board: &mut impl Board, probing: &Probing, now: Situation) -> Phase {
        let flowing = now.current.filter(|current| current.abs() > probing.idle_current);
        if let Some(current) = flowing {
            self.has_charger = current > Current::ZERO;
        }
        if flowing.is_some() || (board.get(Input::Present) && !self.has_charger) {
            self.idle_for = Millis::ZERO;
        }
        // Terminals that have sagged behind an open FET must be pre-discharged again.
        let is_served = if self.has_charger {
            now.decision.charge
        } else {
            self.fets.discharge && now.decision.discharge
        };
        if is_served && self.idle_for < probing.idle_time {
            return Phase::Active;
        }
        self.has_charger = false;
        Phase::Resting
    }

    fn drive(&mut self, board: &mut impl Board, probing: &Probing, now: Situation) {
        let is_active = self.phase == Phase::Active;
        let may_close = |board| sag(board, now).is_some_and(|sag| sag <= probing.inrush_limit);
        self.fets = Fets {
            charge: is_active && now.decision.charge,
            discharge: is_active
                && now.decision.discharge
                && (self.fets.discharge || may_close(&mut *board)),
        };
        let pre_discharges = match self.phase {
            Phase::Rising => true,
            Phase::Falling => false,
            // It holds the terminals up until the main FET has taken over.
            Phase::Active => self.is_in_bike && self.in_phase < PERIOD,
            Phase::Resting | Phase::Looking => self.is_in_bike,
        };
        board.set(
            Output::PreDischarge,
            pre_discharges && now.decision.discharge && !self.has_charger,
        );
        board.set(Output::TerminalMonitor, self.phase != Phase::Resting);
    }
}

/// How far the terminals are below the cells.
fn sag(board: &mut impl Board, now: Situation) -> Option<Voltage> {
    Some(now.battery? - board.terminal_voltage()?)
}

/// Whether the terminals have more than half the cells' voltage.
fn is_held_up(board: &mut impl Board, now: Situation) -> bool {
    sag(board, now).is_some_and(|sag| Some(sag + sag) < now.battery)
}
