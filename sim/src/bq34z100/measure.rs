//! The readings of each second, and the charge count.

use super::Firmware;
use super::device::{Device, SECOND};
use super::flags::Flags;
use super::flash::{
    BOARD_OFFSET, CC_OFFSET, CYCLE_COUNT, DESIGN_CAPACITY, Field, PACK_CONFIGURATION, SERIES_CELLS,
    VOLTAGE_DIVIDER,
};
use super::wire::unsigned;
use crate::numeric::{celsius, lag, ohms, seconds, volts};

const CC_THRESHOLD: Field = Field(48, 8);
const DATA_CYCLE_COUNT: Field = Field(48, 6);
const SLEEP_CURRENT: Field = Field(68, 2);
const CC_GAIN: Field = Field(104, 0);
const CC_DELTA: Field = Field(104, 4);
const INTERNAL_OFFSET: Field = Field(104, 11);
const EXTERNAL_OFFSET: Field = Field(104, 12);
const DEADBAND: Field = Field(107, 1);
const VOLTSEL: u32 = 1 << 11;
const RSNS: u32 = 3 << 8;
const TEMPS: u32 = 1;
const OFFSET_MICROVOLTS: f64 = 0.48;
const ADC_MILLIVOLTS: f64 = 1000.0;
const SHUNT_MICROVOLTS: f64 = 125_000.0;
const AVERAGE_SECONDS: f64 = 14.5;

/// What the gauge believes, in mV, mA, mAh and 0.1 °C.
#[derive(Default)]
pub(super) struct Readings {
    /// When the last were taken, and the battery's true ampere-seconds then.
    pub taken: Option<(u64, f64)>,
    pub millivolts: f64,
    /// The voltage that the flash lock judges.
    pub lock_millivolts: f64,
    pub milliamps: f64,
    pub average: f64,
    pub decicelsius: f64,
    pub internal_decicelsius: f64,
    pub remaining: f64,
    pub capacity: f64,
    pub asleep: bool,
    pub flags: Flags,
    cycle_discharge: f64,
}

impl Readings {
    pub fn percent(&self) -> u16 {
        unsigned(100.0 * self.remaining / self.capacity)
    }
}

impl Device {
    pub fn setting(&self, field: Field) -> f64 {
        self.live.signed(field).into()
    }

    pub fn cells(&self) -> f64 {
        self.live.unsigned(SERIES_CELLS).max(1).into()
    }

    /// The true state of charge of the emptiest cell, from 0 to 1.
    pub fn true_soc(&self) -> f64 {
        let lowest = self.battery.cells().map(|cell| cell.soc().ppm()).min();
        (f64::from(lowest.unwrap_or(0)) / 1e6).clamp(0.0, 1.0)
    }

    pub fn measure(&mut self) {
        let (now, counted) = (self.now(), self.battery.amp_seconds());
        let before = self.readings.taken.replace((now, counted));
        let elapsed = before.map_or(0.0, |(then, _)| seconds(now - then));
        let amps = before.map_or(self.battery.amps(), |(_, then)| (counted - then) / elapsed);
        self.measure_voltage();
        self.measure_temperatures();
        let charge = self.measure_current(amps, elapsed);
        if before.is_none() {
            self.readings.average = self.readings.milliamps;
            self.readings.capacity = self.setting(DESIGN_CAPACITY).max(0.0);
            self.readings.remaining = self.readings.capacity * self.true_soc();
        }
        self.count(charge);
        self.update_flags(elapsed);
        self.learn(elapsed, charge);

        let pack = self.live.unsigned(PACK_CONFIGURATION);
        let sleep = if self.config.firmware == Firmware::Original { 1 << 5 } else { 1 << 6 };
        let current = self.readings.average.abs().max(self.readings.milliamps.abs());
        let busy = self.control.calibrating || self.is_measuring_offset();
        self.readings.asleep = pack & sleep != 0 && current < self.setting(SLEEP_CURRENT) && !busy;
        let slow = self.readings.asleep && pack & RSNS == 0;
        self.next_reading = now + if slow { 20 * SECOND } else { SECOND };
    }

    fn measure_voltage(&mut self) {
        let share = self.config.divider.map(|(top, low)| ohms(low) / (ohms(top) + ohms(low)));
        let pin = volts(self.battery.voltage()) * 1000.0 * share.unwrap_or(1.0);
        let external = self.live.unsigned(PACK_CONFIGURATION) & VOLTSEL != 0;
        let cells = if self.config.firmware == Firmware::R2 { self.cells() } else { 1.0 };
        let scale = f64::from(self.live.unsigned(VOLTAGE_DIVIDER)) / 1000.0 * cells;
        let convert = |direct| (if direct { pin } else { pin / 5.0 }).min(ADC_MILLIVOLTS) * scale;
        self.readings.millivolts = convert(external);
        self.readings.lock_millivolts = convert(external || share.is_some());
    }

    fn measure_temperatures(&mut self) {
        let truth = celsius(self.battery.cell_temperature(0));
        let sense = |error, offset| (truth + celsius(error)) * 10.0 + self.setting(offset);
        let internal = sense(self.config.internal_error, INTERNAL_OFFSET);
        let external = sense(self.config.external_error, EXTERNAL_OFFSET);
        let thermistor = self.live.unsigned(PACK_CONFIGURATION) & TEMPS != 0;
        self.readings.internal_decicelsius = internal;
        self.readings.decicelsius = if thermistor { external } else { internal };
    }

    /// Returns the charge counted, in mAh.
    fn measure_current(&mut self, amps: f64, elapsed: f64) -> f64 {
        let signal = amps * f64::from(self.config.shunt.microohms());
        self.finish_routine(signal / OFFSET_MICROVOLTS);
        let offset = f64::from(self.config.counter_offset) + f64::from(self.config.board_offset)
            - self.setting(CC_OFFSET)
            - self.setting(BOARD_OFFSET);
        let sensed = signal.clamp(-SHUNT_MICROVOLTS, SHUNT_MICROVOLTS) + offset * OFFSET_MICROVOLTS;
        let dead =
            (sensed * self.live.float(CC_GAIN) / 4.768).abs() < self.live.unsigned(DEADBAND).into();
        let sensed = if dead { 0.0 } else { sensed };
        let readings = &mut self.readings;
        readings.milliamps = (sensed * self.live.float(CC_GAIN) / 4.768).clamp(-32768.0, 32767.0);
        let gap = readings.milliamps - readings.average;
        readings.average += gap * if gap.abs() < 0.1 { 1.0 } else { lag(elapsed, AVERAGE_SECONDS) };
        sensed * self.live.float(CC_DELTA) / 5_677_445.0 * elapsed / 3600.0
    }

    fn count(&mut self, charge: f64) {
        let threshold = self.setting(CC_THRESHOLD);
        let readings = &mut self.readings;
        readings.remaining = (readings.remaining + charge).clamp(0.0, readings.capacity);
        readings.cycle_discharge -= charge.min(0.0);
        if threshold > 0.0 && readings.cycle_discharge >= threshold {
            readings.cycle_discharge -= threshold;
            for field in [CYCLE_COUNT, DATA_CYCLE_COUNT] {
                self.store(field, (self.flash.unsigned(field) + 1).min(0xFFFF).into());
            }
        }
    }
}
