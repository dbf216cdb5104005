//! The supplies, their monitors and the diagnostic multiplexer.

use bms_units::Voltage;

use super::device::Device;
use super::map::*;
use super::{Config, Fault, State};
use crate::NEVER;
use crate::numeric::{US, micro, volts};

/// A voltage that the chip watches or can put on DIAG_OUT.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rail {
    /// The battery input; 12 V at first.
    Vbatp,
    /// The monitors' own supply; 12 V at first. It only shows on DIAG_OUT.
    VbatSafing,
    /// The charge pump; 24 V at first. It only shows on DIAG_OUT: see [`Fault::Vcp12Under`].
    Vcp,
    /// The 6 V pre-regulator.
    Vdd6,
    /// The 5 V regulator.
    Vdd5,
    /// The MCU's supply, 3.3 V or 5 V.
    Vdd35,
    /// The core supply's sense pin, 800 mV.
    Vdd1Sense,
    /// The sensor supply.
    Vsout1,
    /// The main band gap, 2.5 V. It only shows on DIAG_OUT: see [`Fault::BandGapHigh`].
    MainBandGap,
    /// The monitors' band gap, 2.5 V. It only shows on DIAG_OUT.
    MonitorBandGap,
}

/// What is on DIAG_OUT.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum DiagOut {
    /// The multiplexer is off.
    HighImpedance,
    /// A divided rail.
    Analog(Voltage),
    /// A logic level.
    Digital(bool),
    /// A clock, an SPI line, or a selection that TI does not define.
    Unknown,
}

const RAILS: usize = 10;

pub(super) struct Rails {
    /// Each rail's voltage while it is on.
    actual: [f64; RAILS],
    /// The same behind the monitors' filters, and when those next catch up.
    filtered: [f64; RAILS],
    due: [u64; RAILS],
    /// VSOUT1 overheated, and SAFETY_STAT_1 has not been read since it cooled.
    pub sensor_tripped: bool,
}

impl Rails {
    pub fn new(config: Config) -> Self {
        let vdd35 = if config.strap_3v3 { 3.3 } else { 5.0 };
        let actual =
            [12.0, 12.0, 24.0, 6.0, 5.0, vdd35, 0.8, volts(config.sensor_supply), 2.5, 2.5];
        Self { actual, filtered: actual, due: [NEVER; RAILS], sensor_tripped: false }
    }

    pub fn set(&mut self, now: u64, rail: Rail, voltage: Voltage) {
        let filter = if rail == Rail::Vbatp { 220 * US } else { 25 * US };
        self.actual[rail as usize] = volts(voltage);
        self.due[rail as usize] = self.due[rail as usize].min(now + filter);
    }

    pub fn next_event(&self) -> u64 {
        self.due.into_iter().fold(NEVER, u64::min)
    }

    fn catch_up(&mut self, now: u64) {
        for rail in 0..RAILS {
            if self.due[rail] <= now {
                (self.filtered[rail], self.due[rail]) = (self.actual[rail], NEVER);
            }
        }
    }
}

impl Device {
    fn is_on(&self, rail: Rail) -> bool {
        match rail {
            Rail::Vbatp | Rail::VbatSafing => true,
            _ if self.state == State::Standby => false,
            Rail::Vdd5 => self.has(VDD5_EN),
            Rail::Vdd35 => !self.suffers(Fault::Vdd35Hot),
            Rail::Vsout1 => self.has(VSOUT1_EN),
            _ => true,
        }
    }

    pub fn voltage(&self, rail: Rail) -> f64 {
        if self.is_on(rail) { self.rails.actual[rail as usize] } else { 0.0 }
    }

    /// Whether a rail is over and under its limits.
    fn compare(&self, rail: Rail, under: f64, over: f64) -> [bool; 2] {
        let voltage = if self.is_on(rail) { self.rails.filtered[rail as usize] } else { 0.0 };
        [voltage > over, voltage < under]
    }

    /// VBATP_UV, or a fault of the charge pump, AVDD or a band gap.
    pub fn has_fatal_supply_fault(&self) -> bool {
        self.registers[VMON_STAT_1] & 0b0111_0111 != 0
    }

    pub fn monitor_rails(&mut self) {
        self.rails.catch_up(self.now);
        let hot = [Fault::Vsout1Hot, Fault::Vdd5Hot, Fault::Vdd35Hot].map(|f| self.suffers(f));
        self.rails.sensor_tripped |= hot[0];
        if self.rails.sensor_tripped {
            self.registers.put(VSOUT1_EN, false);
        }
        if hot[1] && self.has(NMASK_VDD5_OT) {
            self.registers.put(VDD5_EN, false);
        }
        let sensor = volts(self.config.sensor_supply);
        let [over, under] = self.compare(Rail::Vsout1, 0.91 * sensor, 1.09 * sensor);
        let vdd5_limit = self.suffers(Fault::Vdd5Overload) || !self.has(VDD5_EN);
        let limits = [vdd5_limit, self.suffers(Fault::Vdd35Overload), under, over];
        self.registers[STAT_1] = pack(limits) << 4 | pack(hot);
        if self.is_testing() {
            return;
        }

        let starting = self.has(VBATP_UV) || self.state == State::Standby;
        let battery = self.compare(Rail::Vbatp, if starting { 5.6 } else { 4.35 }, 35.7);
        let internal = [
            Fault::Vcp17Over,
            Fault::Vcp12Over,
            Fault::Vcp12Under,
            Fault::Avdd,
            Fault::BandGapLow,
            Fault::BandGapHigh,
        ];
        self.registers[VMON_STAT_1] = pack(battery) << 6 | pack(internal.map(|f| self.suffers(f)));
        let (under, over) = if self.config.strap_3v3 { (3.085, 3.515) } else { (4.675, 5.35) };
        self.registers[VMON_STAT_2] = pack(self.compare(Rail::Vdd6, 5.3, 8.0)) << 6
            | pack(self.compare(Rail::Vdd5, 4.675, 5.325)) << 4
            | pack(self.compare(Rail::Vdd35, under, over)) << 2
            | pack(self.compare(Rail::Vdd1Sense, 0.768, 0.832));
    }

    pub fn diag_out(&self) -> DiagOut {
        let control = self.registers[DIAG_CFG];
        if control & 0x80 == 0 || self.state == State::Standby {
            return DiagOut::HighImpedance;
        }
        let output = match (control & 3, control >> 2 & 7) {
            (0, _) => Some(DiagOut::Digital(control & 0x20 != 0)),
            (1, _) => self.digital_channel().map(DiagOut::Digital),
            (2, _) => self.analog_channel().map(DiagOut::Analog),
            (_, 1) => Some(DiagOut::Digital(self.signal.level(self.now))),
            _ => None,
        };
        output.unwrap_or(DiagOut::Unknown)
    }

    fn analog_channel(&self) -> Option<Voltage> {
        let (rail, ratio) = match self.registers[MUX_SEL] {
            0x01 => (Rail::Vdd5, 2.0),
            0x02 => (Rail::Vdd6, 3.0),
            0x04 => (Rail::Vcp, 13.5),
            0x08 => (Rail::Vsout1, 4.0),
            0x10 => (Rail::VbatSafing, 10.0),
            0x20 => (Rail::Vbatp, 10.0),
            0x40 => (Rail::MainBandGap, 1.0),
            0x80 => (Rail::MonitorBandGap, 1.0),
            _ => return None,
        };
        let pin = (self.voltage(rail) / ratio).min(self.voltage(Rail::Vdd35));
        Some(Voltage::from_microvolts(micro(pin)))
    }

    fn digital_channel(&self) -> Option<bool> {
        let bit = |register: Register, bit: u8| self.registers[register] >> bit & 1 == 1;
        Some(match self.registers[MUX_SEL] {
            0x00 | 0x10 | 0x20 | 0x30 | 0x35 => false,
            0x01 | 0x34 => true,
            0x02 => bit(VMON_STAT_1, 0),
            0x03 => bit(VMON_STAT_1, 1),
            0x04 => !bit(VMON_STAT_1, 3),
            0x05 => bit(VMON_STAT_1, 4),
            0x06 => bit(VMON_STAT_1, 5),
            // VDD6 to VDD1: undervoltage, active low, then overvoltage.
            channel @ (0x07 | 0x09 | 0x0B | 0x0D) => !bit(VMON_STAT_2, 0x0D - channel),
            channel @ (0x08 | 0x0A | 0x0C | 0x0E) => bit(VMON_STAT_2, 0x0F - channel),
            0x0F => self.suffers(Fault::ClockLoss),
            0x19 | 0x1E => self.signal.level(self.now),
            0x1F => self.nres(),
            0x29 => !self.has(VBATP_UV),
            0x2A => self.has(VBATP_OV),
            0x2B => self.has(VDD5_OT),
            0x2C => self.has(VDD35_OT),
            0x2D => bit(STAT_1, 2),
            0x2E => bit(STAT_1, 7),
            0x2F => bit(STAT_1, 6),
            0x31 => self.suffers(Fault::Vsout1Overload),
            0x32 => !self.has(VSOUT1_UV),
            0x33 => self.has(VSOUT1_OV),
            0x37 => self.config.tracking,
            0x38 => self.suffers(Fault::Trim),
            _ => return None,
        })
    }
}
