//! From register codes to quantities. The code 0x8000 is [`Invalid::NoResult`] everywhere.

use super::registers::BalTime;
use crate::customer_crc::CustomerCrc;
use crate::readings::{self, Lsb};
use crate::{Invalid, Millis, Ratio, Temperature, Voltage};

pub(crate) const CELL: Lsb = Lsb::nanovolts(190_730);

/// A cell input, in steps of 190.73 µV.
pub const fn cell(code: i16) -> Result<Voltage, Invalid> {
    CELL.voltage(code)
}

/// The bus-bar input, in steps of 30.52 µV.
pub const fn bus_bar(code: i16) -> Result<Voltage, Invalid> {
    Lsb::nanovolts(30_520).voltage(code)
}

/// TSREF, in steps of 169.54 µV.
pub const fn tsref(code: i16) -> Result<Voltage, Invalid> {
    Lsb::nanovolts(169_540).voltage(code)
}

/// A GPIO, an internal reference or a DAC, in steps of 152.59 µV.
pub const fn gpio(code: i16) -> Result<Voltage, Invalid> {
    Lsb::nanovolts(152_590).voltage(code)
}

/// The module, in steps of 3.05 mV.
pub const fn module(code: i16) -> Result<Voltage, Invalid> {
    Lsb::nanovolts(3_050_000).voltage(code)
}

/// The die, in steps of 0.025 °C.
pub const fn die_temperature(code: i16) -> Result<Temperature, Invalid> {
    readings::die_temperature(code, 25_000)
}

/// A GPIO's voltage as a part of TSREF, which must be 4.5 to 5.5 V.
///
/// It takes voltages because the two codes have different steps: their quotient is 11 % too high.
pub const fn ratio(gpio: Voltage, tsref: Voltage) -> Result<Ratio, Invalid> {
    readings::ratio(gpio, tsref, 5_000_000, 500_000)
}

/// A cell's remaining balancing time. `None` if the chip marks it invalid.
pub const fn balancing_time(time: BalTime) -> Option<Millis> {
    match (time.get(BalTime::TIME) as u32, time.is_set(BalTime::TIME_UNIT)) {
        (0x7F, _) => None,
        (count, true) => Some(Millis::from_mins(5 * count)),
        (count, false) => Some(Millis::from_secs(5 * count)),
    }
}

/// CUST_CRC_HI and CUST_CRC_LO for these contents of the registers 0x0000 to 0x0035.
pub fn customer_crc(image: &[u8; 54]) -> [u8; 2] {
    CustomerCrc::of(image).0
}
