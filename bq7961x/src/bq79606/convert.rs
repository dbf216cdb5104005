//! From register codes to quantities. The code 0x8000 is [`Invalid::NoResult`] everywhere.

use crate::customer_crc::CustomerCrc;
use crate::readings::{self, Lsb};
use crate::{Invalid, Ratio, Temperature, Voltage};

pub(crate) const CELL: Lsb = Lsb::tenths_of_nanovolts(1_907_349);

/// A cell input, in steps of 190.7349 µV.
pub const fn cell(code: i16) -> Result<Voltage, Invalid> {
    CELL.voltage(code)
}

/// A GPIO in absolute mode, TSREF, DVDD, a reference or a DAC, in steps of 190.7349 µV.
pub const fn gpio(code: i16) -> Result<Voltage, Invalid> {
    CELL.voltage(code)
}

/// A cell as the AUX ADC sees it, in steps of 381.4698 µV.
pub const fn aux_cell(code: i16) -> Result<Voltage, Invalid> {
    Lsb::tenths_of_nanovolts(3_814_698).voltage(code)
}

/// The module, in steps of 2.827 mV.
pub const fn module(code: i16) -> Result<Voltage, Invalid> {
    Lsb::nanovolts(2_827_000).voltage(code)
}

/// AVDD, in steps of 381.622 µV.
pub const fn avdd(code: i16) -> Result<Voltage, Invalid> {
    Lsb::nanovolts(381_622).voltage(code)
}

/// CVDD, in steps of 548.47 µV.
pub const fn cvdd(code: i16) -> Result<Voltage, Invalid> {
    Lsb::nanovolts(548_470).voltage(code)
}

/// The die, in steps of 0.02553 °C.
pub const fn die_temperature(code: i16) -> Result<Temperature, Invalid> {
    readings::die_temperature(code, 25_530)
}

/// A GPIO's voltage as a part of TSREF, which must be 2.4 to 2.6 V.
pub const fn ratio(gpio: Voltage, tsref: Voltage) -> Result<Ratio, Invalid> {
    readings::ratio(gpio, tsref, 2_500_000, 100_000)
}

/// CUST_CRCH and CUST_CRCL for these contents of the registers 0x0000 to 0x00C5.
pub fn customer_crc(image: &[u8; 198]) -> [u8; 2] {
    CustomerCrc::of(image).0
}
