//! Addresses, bits and tables of SLUSBK2I.

pub const SYS_STAT: usize = 0x00;
pub const CELLBAL1: usize = 0x01;
pub const CELLBAL3: usize = 0x03;
pub const SYS_CTRL1: usize = 0x04;
pub const SYS_CTRL2: usize = 0x05;
pub const PROTECT1: usize = 0x06;
pub const PROTECT2: usize = 0x07;
pub const PROTECT3: usize = 0x08;
pub const OV_TRIP: usize = 0x09;
pub const UV_TRIP: usize = 0x0A;
pub const CC_CFG: usize = 0x0B;
pub const VC1: usize = 0x0C;
pub const BAT: usize = 0x2A;
pub const TS1: usize = 0x2C;
pub const CC: usize = 0x32;
pub const END: usize = 0x34;
pub const ADCGAIN1: usize = 0x50;
pub const ADCOFFSET: usize = 0x51;
pub const ADCGAIN2: usize = 0x59;

pub const OCD: u8 = 0x01;
pub const SCD: u8 = 0x02;
pub const OV: u8 = 0x04;
pub const UV: u8 = 0x08;
pub const OVRD_ALERT: u8 = 0x10;
pub const XREADY: u8 = 0x20;
pub const CC_READY: u8 = 0x80;

pub const LOAD_PRESENT: u8 = 0x80;
pub const ADC_EN: u8 = 0x10;
pub const TEMP_SEL: u8 = 0x08;
pub const SHUT: u8 = 0x03;

pub const DELAY_DIS: u8 = 0x80;
pub const CC_EN: u8 = 0x40;
pub const CC_ONESHOT: u8 = 0x20;
pub const DSG_ON: u8 = 0x02;
pub const CHG_ON: u8 = 0x01;

/// By address, the bits that must be written as 0.
pub const RESERVED: [u8; VC1] = [0x40, 0xE0, 0xE0, 0xE0, 0x64, 0x1C, 0x60, 0x80, 0x0F, 0, 0, 0xC0];
/// By address, the bits that keep what is written.
pub const STORED: [u8; VC1] = [0, 0x1F, 0x1F, 0x1F, 0x1F, 0xFF, 0xBF, 0x7F, 0xFF, 0xFF, 0xFF, 0x3F];
/// By address, the value after a boot.
pub const BOOTED: [u8; VC1] = [0, 0, 0, 0, ADC_EN, 0, 0, 0, 0, 0xAC, 0x97, 0];

pub const SCD_MILLIVOLTS: [[u8; 8]; 2] =
    [[22, 33, 44, 56, 67, 78, 89, 100], [44, 67, 89, 111, 133, 155, 178, 200]];
pub const OCD_MILLIVOLTS: [[u8; 16]; 2] = [
    [8, 11, 14, 17, 19, 22, 25, 28, 31, 33, 36, 39, 42, 44, 47, 50],
    [17, 22, 28, 33, 39, 44, 50, 56, 61, 67, 72, 78, 83, 89, 94, 100],
];
pub const SCD_MICROS: [u64; 4] = [70, 100, 200, 400];
pub const OCD_MILLIS: [u64; 8] = [8, 20, 40, 80, 160, 320, 640, 1280];
pub const OV_MILLIS: [u64; 4] = [1000, 2000, 4000, 8000];
pub const UV_MILLIS: [u64; 4] = [1000, 4000, 8000, 16000];

/// Whether a chip with so many groups of inputs has a register at this address.
pub fn exists(address: usize, groups: usize) -> bool {
    match address {
        CELLBAL1..=CELLBAL3 => address - CELLBAL1 < groups,
        VC1..BAT => address - VC1 < 10 * groups,
        TS1..CC => address - TS1 < 2 * groups,
        _ => address < END || matches!(address, ADCGAIN1 | ADCOFFSET | ADCGAIN2),
    }
}

/// The FET bits that these status bits clear and hold clear.
pub fn blocked_fets(status: u8) -> u8 {
    let charge = if status & (OV | OVRD_ALERT | XREADY) != 0 { CHG_ON } else { 0 };
    let discharge = if status & (UV | OCD | SCD | OVRD_ALERT | XREADY) != 0 { DSG_ON } else { 0 };
    charge | discharge
}
