//! The outward signs of a learning cycle.

use super::device::Device;
use super::flags::FC;
use super::flash::{CHARGE_THRESHOLD, DISCHARGE_THRESHOLD, Field, UPDATE_STATUS};
use super::wire::unsigned;

const QUIT_CURRENT: Field = Field(81, 4);
const DISCHARGE_RELAX_TIME: Field = Field(81, 6);
const CHARGE_RELAX_TIME: Field = Field(81, 8);
const QMAX: Field = Field(82, 0);
const RA_FLAG: Field = Field(88, 0);
const ENABLED: u32 = 1 << 2;
const FIRSTDOD: u16 = 1 << 13;
const EMPTY: f64 = 16384.0;
const QMAX_SPAN: u16 = 14746;
const OCV_SECONDS: f64 = 360.0;
const RA_SECONDS: f64 = 500.0;
const SETTLED_AFTER_CHARGE: f64 = 1.5 * 3600.0;
const SETTLED_AFTER_DISCHARGE: f64 = 4.0 * 3600.0;

#[derive(Clone, Copy, PartialEq, Default)]
enum Mode {
    #[default]
    Relax,
    Charge,
    Discharge,
}

#[derive(Default)]
pub(super) struct Learning {
    pub enabled: bool,
    pub voltage_ok: bool,
    pub ra_disabled: bool,
    pub ocv_taken: bool,
    pub max_error: u8,
    pub dod0: u16,
    pub dod0_age: f64,
    pub passed: f64,
    pub qmax_dod0: Option<u16>,
    pub qmax_age: f64,
    pub qmax_passed: f64,
    pub state_seconds: f64,
    mode: Mode,
    last_activity: Mode,
    quiet_seconds: f64,
    settled: bool,
    was_full: bool,
    ra_updated: bool,
    ra_refused: bool,
    field_update: bool,
}

impl Learning {
    pub fn after_reset(update_status: u32) -> Self {
        let enabled = update_status & ENABLED != 0;
        Self { enabled, ra_disabled: true, max_error: 100, ..Self::default() }
    }
}

impl Device {
    pub fn learned_status(&self) -> u8 {
        self.live.unsigned(UPDATE_STATUS) as u8 | u8::from(self.learning.field_update) << 3
    }

    pub fn flags_b(&self) -> u16 {
        if self.learning.mode == Mode::Relax && !self.learning.ocv_taken { FIRSTDOD } else { 0 }
    }

    fn progress(&self) -> u32 {
        self.live.unsigned(UPDATE_STATUS) & 3
    }

    pub fn enable_learning(&mut self) {
        self.store(UPDATE_STATUS, (self.flash.unsigned(UPDATE_STATUS) | ENABLED).into());
        (self.learning.enabled, self.learning.voltage_ok) = (true, true);
        self.learning.ra_refused = false;
        self.read_open_circuit();
        self.begin_qmax_span();
        (self.learning.state_seconds, self.learning.settled) = (0.0, false);
    }

    fn read_open_circuit(&mut self) {
        let dod0 = unsigned((1.0 - self.true_soc()) * EMPTY);
        let state = &mut self.learning;
        (state.dod0, state.dod0_age, state.passed) = (dod0, 0.0, 0.0);
        state.ra_disabled = !state.enabled || state.ra_refused;
    }

    fn begin_qmax_span(&mut self) {
        let state = &mut self.learning;
        (state.qmax_dod0, state.qmax_age, state.qmax_passed) = (Some(state.dod0), 0.0, 0.0);
        (state.was_full, state.ra_updated) = (false, false);
    }

    pub fn learn(&mut self, elapsed: f64, charge: f64) {
        let state = &mut self.learning;
        state.state_seconds += elapsed;
        state.dod0_age += elapsed;
        state.qmax_age += elapsed;
        state.passed += charge;
        state.qmax_passed += charge;
        state.was_full |= self.readings.flags.bits & FC != 0;
        self.follow_mode(elapsed);
        match self.learning.mode {
            Mode::Relax => self.rest(),
            Mode::Discharge => self.update_resistance(),
            Mode::Charge => {}
        }
    }

    fn follow_mode(&mut self, elapsed: f64) {
        let current = self.readings.average;
        let quiet = current.abs() < self.setting(QUIT_CURRENT);
        self.learning.quiet_seconds =
            if quiet { self.learning.quiet_seconds + elapsed } else { 0.0 };
        let relaxed =
            |time| quiet && self.learning.quiet_seconds >= self.live.unsigned(time).into();
        let mode = match self.learning.mode {
            _ if current > self.setting(CHARGE_THRESHOLD) => Mode::Charge,
            _ if current < -self.setting(DISCHARGE_THRESHOLD) => Mode::Discharge,
            Mode::Charge if relaxed(CHARGE_RELAX_TIME) => Mode::Relax,
            Mode::Discharge if relaxed(DISCHARGE_RELAX_TIME) => Mode::Relax,
            mode => mode,
        };
        if mode == self.learning.mode {
            return;
        }
        if self.learning.mode == Mode::Discharge && self.learning.ra_updated {
            self.store(RA_FLAG, 0x0555);
        }
        let state = &mut self.learning;
        (state.mode, state.state_seconds, state.settled) = (mode, 0.0, false);
        let r2 = self.config.firmware == super::Firmware::R2;
        state.ocv_taken &= mode != Mode::Relax && !r2;
        if mode != Mode::Relax {
            state.last_activity = mode;
            state.voltage_ok = state.enabled && state.qmax_dod0.is_some();
        }
        if mode == Mode::Charge {
            state.ra_refused = false;
        }
    }

    fn update_resistance(&mut self) {
        let (current, capacity) = (-self.readings.milliamps, self.readings.capacity);
        let state = &self.learning;
        let due = self.progress() > 0 && state.state_seconds >= RA_SECONDS && !state.ra_disabled;
        if !due || state.ra_updated || current < self.setting(DISCHARGE_THRESHOLD) {
            return;
        }
        if self.wrong_chemistry || !(capacity / 10.0..=capacity).contains(&current) {
            (self.learning.ra_refused, self.learning.ra_disabled) = (true, true);
        } else {
            self.learning.ra_updated = true;
            self.learning.max_error = self.learning.max_error.min(5);
            self.store(RA_FLAG, 0x5555);
        }
    }

    fn rest(&mut self) {
        let charged = self.learning.last_activity == Mode::Charge;
        let settling = if charged { SETTLED_AFTER_CHARGE } else { SETTLED_AFTER_DISCHARGE };
        if !self.learning.ocv_taken && self.learning.state_seconds >= OCV_SECONDS {
            self.learning.ocv_taken = true;
            self.read_open_circuit();
        }
        if self.learning.settled || self.learning.state_seconds < settling {
            return;
        }
        self.read_open_circuit();
        let state = &self.learning;
        let span = state.qmax_dod0.map_or(0, |start| start.abs_diff(state.dod0));
        if state.voltage_ok && span >= QMAX_SPAN && (state.was_full || !charged) {
            self.update_qmax(span);
        }
        (self.learning.settled, self.learning.voltage_ok) = (true, false);
        self.begin_qmax_span();
    }

    fn update_qmax(&mut self, span: u16) {
        let qmax = unsigned(self.learning.qmax_passed.abs() * EMPTY / f64::from(span));
        self.store(QMAX, qmax.min(0x7FFF).into());
        self.learning.field_update |= self.progress() >= 2;
        let both = self.learning.ra_updated;
        self.learning.max_error = if both { 1 } else { self.learning.max_error.min(3) };
        self.store(UPDATE_STATUS, (ENABLED | self.progress().max(1 + u32::from(both))).into());
        if both {
            self.store(RA_FLAG, 0x0055);
        }
    }
}
