//! The configuration CRC.

use crc::{Algorithm, Crc, NoTable};

use crate::registers::*;

const CRC: Crc<u8, NoTable> = Crc::<u8, NoTable>::new(&Algorithm {
    width: 8,
    poly: 0x07,
    init: 0xFF,
    refin: false,
    refout: false,
    xorout: 0,
    check: 0xFB,
    residue: 0,
});

/// The CRC of the 64 protected bits, as [`ProtectedRegisters::bits`] gives them.
pub const fn config_crc(bits: u64) -> u8 {
    CRC.checksum(&bits.to_le_bytes())
}

/// The registers that the CRC covers, as read from the chip. NO_SAFE_TO and SAFETY_ERR_PWM_H are
/// not covered.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct ProtectedRegisters(pub(crate) [u8; 10]);

impl ProtectedRegisters {
    /// The commands that read them, in the order that [`new`](Self::new) takes.
    pub const READS: [u8; 10] = [
        SafetyFuncCfg::READ,
        DevRev::READ,
        SafetyPwdThrCfg::READ,
        SafetyErrCfg::READ,
        WdTokenFdbk::READ,
        WdWin2Cfg::READ,
        WdWin1Cfg::READ,
        SafetyErrPwmL::READ,
        DevCfg2::READ,
        DevCfg1::READ,
    ];

    /// From the replies to [`READS`](Self::READS).
    pub const fn new(values: [u8; 10]) -> Self {
        Self(values)
    }

    /// The protected bits, packed as the chip packs them.
    pub fn bits(self) -> u64 {
        const WIDTHS: [u8; 9] = [7, 8, 4, 8, 8, 5, 7, 8, 8];
        let [values @ .., dev_cfg1] = self.0;
        let fields = values.into_iter().zip(WIDTHS);
        let high = fields
            .fold(0, |bits, (value, width)| bits << width | u64::from(value & 0xFF >> (8 - width)));
        high << 1 | u64::from(DevCfg1(dev_cfg1).contains(DevCfg1::NMASK_VDD1_UV_OV))
    }
}
