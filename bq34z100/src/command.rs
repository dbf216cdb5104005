//! Every standard and extended command, for `Gauge::read`. All can be read while sealed.

use crate::firmware::ABSENT;
use crate::{
    Charge, Current, Energy, Firmware, Flags, FlagsB, LearnedStatus, Millis, PackConfiguration,
    Power, Ratio, Scale, Temperature, Voltage, scale,
};

/// The registers that the driver itself uses.
pub(crate) mod register {
    pub const CONTROL: u8 = 0x00;
    pub const VOLTAGE: u8 = 0x08;
    pub const TEMPERATURE: u8 = 0x0C;
    pub const CURRENT: u8 = 0x10;
    pub const SCALES: u8 = 0x20;
    pub const PACK_CONFIGURATION: u8 = 0x3A;
    pub const FLASH_CLASS: u8 = 0x3E;
    pub const FLASH_BLOCK: u8 = 0x3F;
    pub const BLOCK_DATA: u8 = 0x40;
    pub const AUTHENTICATE_CHECKSUM: u8 = 0x54;
    pub const BLOCK_CHECKSUM: u8 = 0x60;
    pub const BLOCK_CONTROL: u8 = 0x61;
}

type Decode<T> = fn(u16, Firmware, Scale) -> T;

/// A command that reads as a `T`.
#[derive(Debug, Clone, Copy)]
pub struct Command<T> {
    /// On the original, the -G1 and the -R2.
    codes: [u8; 3],
    pub(crate) is_byte: bool,
    decode: Decode<T>,
}

impl<T> Command<T> {
    /// The command's code, if `firmware` is known to have it.
    pub const fn code(&self, firmware: Firmware) -> Option<u8> {
        match (firmware, self.codes) {
            (Firmware::Unknown(_), [original, g1, r2]) if original == g1 && g1 == r2 => Some(g1),
            _ => firmware.pick(self.codes),
        }
    }

    pub(crate) fn decode(&self, raw: u16, firmware: Firmware, scale: Scale) -> T {
        (self.decode)(raw, firmware, scale)
    }
}

#[cfg(feature = "defmt")]
impl<T> defmt::Format for Command<T> {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "Command({=[u8; 3]:#x})", self.codes);
    }
}

/// The state of charge.
pub const STATE_OF_CHARGE: Command<Ratio> = byte(all(0x02), percent);
/// The expected error of the state of charge: 100 % after a reset, 1 % once learned.
pub const MAX_ERROR: Command<Ratio> = byte(newer(0x03), percent);
/// The charge left.
pub const REMAINING_CAPACITY: Command<Charge> = word(all(0x04), capacity);
/// The charge of the full pack.
pub const FULL_CHARGE_CAPACITY: Command<Charge> = word(all(0x06), capacity);
/// The voltage of the whole pack.
pub const VOLTAGE: Command<Voltage> = word(all(register::VOLTAGE), voltage);
/// The current, filtered over about 15 s.
pub const AVERAGE_CURRENT: Command<Current> = word(all(0x0A), current);
/// The temperature of the sensor in use.
pub const TEMPERATURE: Command<Temperature> = word(all(register::TEMPERATURE), temperature);
/// The status flags.
pub const FLAGS: Command<Flags> = word(all(0x0E), |raw, firmware, _| Flags::decode(raw, firmware));
/// The current of the last second. The original answers this through a subcommand.
pub const CURRENT: Command<Current> = word([register::CONTROL, 0x10, 0x10], current);
/// More status flags.
pub const FLAGS_B: Command<FlagsB> = word(newer(0x12), |raw, _, _| FlagsB::from_bits_truncate(raw));
/// The time to empty, while discharging.
pub const AVERAGE_TIME_TO_EMPTY: Command<Option<Millis>> = word(all(0x18), minutes);
/// The time to full, while charging.
pub const AVERAGE_TIME_TO_FULL: Command<Option<Millis>> = word(all(0x1A), minutes);
/// The charge passed since the gauge last simulated a discharge.
pub const PASSED_CHARGE: Command<Charge> = word([0x34, 0x1C, 0x1C], charge);
/// The time since DOD0 was measured. Sources differ on the unit: minutes, or 1/16 h.
pub const DOD0_TIME: Command<u16> = word(newer(0x1E), number);
/// The stored voltage factor. -R2 only.
pub const VOLT_SCALE: Command<u8> = byte(r2(0x20), small);
/// The stored current factor. -R2 only.
pub const CURR_SCALE: Command<u8> = byte(r2(0x21), small);
/// The stored energy factor. -R2 only.
pub const ENERGY_SCALE: Command<u8> = byte(r2(0x22), small);
/// The energy left.
pub const AVAILABLE_ENERGY: Command<Energy> = word(all(0x24), |raw, _, scale| scale.energy(raw));
/// The mean power.
pub const AVERAGE_POWER: Command<Power> = word(all(0x26), |raw, _, scale| scale.power(raw));
/// The serial number.
pub const SERIAL_NUMBER: Command<u16> = word([0x7E, 0x28, 0x28], number);
/// The temperature of the die.
pub const INTERNAL_TEMPERATURE: Command<Temperature> = word(all(0x2A), temperature);
/// The number of cycles.
pub const CYCLE_COUNT: Command<u16> = word(all(0x2C), number);
/// The state of health.
pub const STATE_OF_HEALTH: Command<Ratio> = word(all(0x2E), percent);
/// The voltage a charger should apply at this temperature.
pub const CHARGE_VOLTAGE: Command<Voltage> = word(all(0x30), voltage);
/// The current a charger should apply at this temperature.
pub const CHARGE_CURRENT: Command<Current> =
    word(all(0x32), |raw, _, scale| scale.unsigned_current(raw));
/// The configuration bits.
pub const PACK_CONFIGURATION: Command<PackConfiguration> =
    word(all(register::PACK_CONFIGURATION), |raw, _, _| PackConfiguration::from_bits_retain(raw));
/// The design capacity.
pub const DESIGN_CAPACITY: Command<Charge> = word(all(0x3C), capacity);
/// The active point of the resistance table, valid in discharge with updates on.
pub const GRID_NUMBER: Command<u8> = byte(newer(0x62), small);
/// How far learning has come.
pub const LEARNED_STATUS: Command<LearnedStatus> =
    byte(newer(0x63), |raw, _, _| LearnedStatus::from_bits_truncate(raw as u8));
/// The depth of discharge at the end of charge.
pub const DOD_AT_EOC: Command<Ratio> = word(newer(0x64), depth);
/// The charge at the start of the present simulation.
pub const Q_START: Command<Charge> = word(newer(0x66), charge);
/// The remaining capacity before smoothing.
pub const TRUE_RC: Command<Charge> = word(newer(0x68), charge);
/// The full capacity before smoothing.
pub const TRUE_FCC: Command<Charge> = word(newer(0x6A), charge);
/// The time spent in the present charge, discharge or rest.
pub const STATE_TIME: Command<Millis> =
    word(newer(0x6C), |raw, _, _| Millis::from_secs(raw.into()));
/// The charge passed since the last reading for Qmax.
pub const QMAX_PASSED_Q: Command<Charge> = word(newer(0x6E), charge);
/// The depth of discharge at the last open-circuit reading.
pub const DOD0: Command<Ratio> = word([0x36, 0x70, 0x70], depth);
/// The depth of discharge kept for the next Qmax update, valid while VOK is set.
pub const QMAX_DOD0: Command<Ratio> = word(newer(0x72), depth);
/// The time since that reading, in steps of 1/16 h. It saturates at 49 days.
pub const QMAX_TIME: Command<Millis> =
    word(newer(0x74), |raw, _, _| Millis(u32::from(raw).saturating_mul(225_000)));
/// The load that `set_at_rate` set. Original only.
pub const AT_RATE: Command<Current> = word(original(0x10), current);
/// The time to empty at that load. Original only.
pub const AT_RATE_TIME_TO_EMPTY: Command<Option<Millis>> = word(original(0x12), minutes);
/// The charge left at a light load. Original only.
pub const NOMINAL_AVAILABLE_CAPACITY: Command<Charge> = word(original(0x14), capacity);
/// The full capacity at a light load. Original only.
pub const FULL_AVAILABLE_CAPACITY: Command<Charge> = word(original(0x16), capacity);
/// The standby current. Original only.
pub const STANDBY_CURRENT: Command<Current> = word(original(0x1C), current);
/// The time to empty in standby. Original only.
pub const STANDBY_TIME_TO_EMPTY: Command<Option<Millis>> = word(original(0x1E), minutes);
/// The heaviest load. Original only.
pub const MAX_LOAD_CURRENT: Command<Current> = word(original(0x20), current);
/// The time to empty at the heaviest load. Original only.
pub const MAX_LOAD_TIME_TO_EMPTY: Command<Option<Millis>> = word(original(0x22), minutes);
/// The time to empty at constant power. Original only.
pub const TIME_TO_EMPTY_AT_CONSTANT_POWER: Command<Option<Millis>> = word(original(0x28), minutes);
/// The self-discharge current. Original only.
pub const SELF_DISCHARGE_CURRENT: Command<Current> = word(original(0x38), current);
/// The packed [date](crate::flash::Date) of manufacture. Original only.
pub const MANUFACTURE_DATE: Command<u16> = word(original(0x6B), number);

const fn word<T>(codes: [u8; 3], decode: Decode<T>) -> Command<T> {
    Command { codes, is_byte: false, decode }
}

const fn byte<T>(codes: [u8; 3], decode: Decode<T>) -> Command<T> {
    Command { codes, is_byte: true, decode }
}

const fn all(code: u8) -> [u8; 3] {
    [code; 3]
}

const fn newer(code: u8) -> [u8; 3] {
    [ABSENT, code, code]
}

const fn original(code: u8) -> [u8; 3] {
    [code, ABSENT, ABSENT]
}

const fn r2(code: u8) -> [u8; 3] {
    [ABSENT, ABSENT, code]
}

fn number(raw: u16, _: Firmware, _: Scale) -> u16 {
    raw
}

fn small(raw: u16, _: Firmware, _: Scale) -> u8 {
    raw as u8
}

fn percent(raw: u16, _: Firmware, _: Scale) -> Ratio {
    Ratio::from_percent((raw & 0xFF).into())
}

fn depth(raw: u16, _: Firmware, _: Scale) -> Ratio {
    // 16384 is 100 %, and 10^6 / 16384 = 15625 / 256.
    Ratio::from_ppm(i32::from(raw) * 15_625 / 256)
}

fn minutes(raw: u16, _: Firmware, _: Scale) -> Option<Millis> {
    (raw != u16::MAX).then(|| Millis::from_mins(raw.into()))
}

fn temperature(raw: u16, _: Firmware, _: Scale) -> Temperature {
    scale::temperature(raw)
}

fn voltage(raw: u16, _: Firmware, scale: Scale) -> Voltage {
    scale.voltage(raw)
}

fn current(raw: u16, _: Firmware, scale: Scale) -> Current {
    scale.current(raw)
}

fn capacity(raw: u16, _: Firmware, scale: Scale) -> Charge {
    scale.capacity(raw)
}

fn charge(raw: u16, _: Firmware, scale: Scale) -> Charge {
    scale.signed_charge(raw)
}
