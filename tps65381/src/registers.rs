//! The register map of SLVSDJ1A, under the datasheet's names.
//!
//! Use it with [`Pmic::read`](crate::blocking::Pmic::read) and
//! [`write`](crate::blocking::Pmic::write). Reserved bits that store nothing are dropped.

mod sealed {
    pub trait Sealed {}
}

/// A register that can be read.
pub trait Register: Copy + sealed::Sealed {
    /// The command that reads it, with parity.
    const READ: u8;

    /// Its value, from a byte as the chip sends it.
    fn from_byte(byte: u8) -> Self;

    /// Its value as a byte.
    fn to_byte(self) -> u8;
}

/// A register that the host may write.
pub trait Writable: Register {
    /// The command that writes it, with parity.
    const WRITE: u8;

    /// The bits that read back as written.
    const STORED: u8;
}

/// The byte on the wire for a 7-bit command code: shifted up, with even parity in bit 0.
pub const fn command(code: u8) -> u8 {
    let shifted = code << 1;
    shifted | (shifted.count_ones() & 1) as u8
}

pub(crate) const WD_ANSWER: u8 = command(0x70);
pub(crate) const SW_LOCK: [u8; 2] = [command(0x5E), 0xAA];
pub(crate) const SW_UNLOCK: [u8; 2] = [command(0x5D), 0x55];
pub(crate) const CAN_STBY: [u8; 2] = [command(0x3E), 0x00];

/// Declares registers: 7-bit codes and masks, then flags by bit, then fields by lowest bit and width.
macro_rules! registers {
    ($(
        $(#[$doc:meta])*
        $name:ident: read $read:literal bits $bits:literal $(, write $write:literal stores $stored:literal)? {
            $($flag:ident = $bit:literal, $flag_doc:literal;)*
        } $({
            $($field:ident = $shift:literal + $width:literal, $field_doc:literal;)*
        })?
    )*) => {$(
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[cfg_attr(feature = "defmt", derive(defmt::Format))]
        pub struct $name(pub u8);

        impl $name {
            $(#[doc = $flag_doc] pub const $flag: Self = Self(1 << $bit);)*
            $($(
                #[doc = $field_doc]
                pub const fn $field(self) -> u8 {
                    (self.0 >> $shift) & ((1 << $width) - 1)
                }
            )*)?

            /// Whether all of these bits are set.
            pub const fn contains(self, bits: Self) -> bool {
                self.0 & bits.0 == bits.0
            }

            /// The same value with these bits set or cleared.
            #[must_use]
            pub const fn with(self, bits: Self, set: bool) -> Self {
                Self(if set { self.0 | bits.0 } else { self.0 & !bits.0 })
            }
        }

        impl sealed::Sealed for $name {}

        impl Register for $name {
            const READ: u8 = command($read);

            fn from_byte(byte: u8) -> Self {
                Self(byte & $bits)
            }

            fn to_byte(self) -> u8 {
                self.0 & $bits
            }
        }

        $(impl Writable for $name {
            const WRITE: u8 = command($write);
            const STORED: u8 = $stored;
        })?
    )*};
}

registers! {
    /// DEV_REV: the silicon revision.
    DevRev: read 0x06 bits 0xFF {} {
        major = 4 + 4, "The major revision.";
        minor = 0 + 4, "The minor revision.";
    }
    /// DEV_ID: the device's identity, 1.
    DevId: read 0x03 bits 0xFF {}
    /// DEV_STAT: the wake pins.
    DevStat: read 0x08 bits 0x03 {
        CANWU_L = 1, "A CAN wake is latched.";
        IGN = 0, "The ignition pin is high.";
    }
    /// DEV_CFG1: the reaction to VDD1 faults.
    DevCfg1: read 0x57 bits 0xC0, write 0x5B stores 0x40 {
        VDD_3_5_SEL = 7, "Read-only strap: VDD3/5 is 3.3 V.";
        NMASK_VDD1_UV_OV = 6, "VDD1 undervoltage resets, and overvoltage drops ENDRV.";
    }
    /// DEV_CFG2: the reaction to heat and overvoltage.
    DevCfg2: read 0x24 bits 0xFF, write 0x4A stores 0xFF {
        NMASK_VDD3_5_OT = 7, "An overheated VDD3/5 leads to STANDBY.";
        NMASK_VDD5_OT = 6, "An overheated VDD5 turns off and resets.";
        MASK_VBATP_OV = 5, "Battery overvoltage does not reset.";
        POST_RUN_RST = 4, "With IGN_PWRL, a returning ignition resets.";
    }
    /// VMON_STAT_1: bits 7 to 0 of [`RailFaults`](crate::RailFaults).
    VmonStat1: read 0x09 bits 0xFF {}
    /// VMON_STAT_2: bits 15 to 8 of [`RailFaults`](crate::RailFaults).
    VmonStat2: read 0x53 bits 0xFF {}
    /// SAFETY_STAT_1: bits 23 to 16 of [`RailFaults`](crate::RailFaults). Reading re-arms VSOUT1.
    SafetyStat1: read 0x12 bits 0xF7 {}
    /// SAFETY_STAT_2: CRC results and the fail counter.
    SafetyStat2: read 0x62 bits 0x37 {
        CFG_CRC_ERR = 5, "The configuration CRC did not match.";
        EE_CRC_ERR = 4, "The EEPROM check failed or is running.";
    } {
        wd_fail_cnt = 0 + 3, "The watchdog's fail counter.";
    }
    /// SAFETY_STAT_3: self-test results.
    SafetyStat3: read 0x51 bits 0x3F {
        NRES_ERR = 5, "NRES is released but reads low.";
        LBIST_ERR = 4, "The logic self-test failed.";
        ABIST_ERR = 3, "The analog self-test failed.";
        ABIST_ERR_COPY = 2, "The same again.";
        LBIST_RUN = 1, "The logic self-test is running.";
        ABIST_RUN = 0, "The analog self-test is running.";
    }
    /// SAFETY_STAT_4: other faults. Reading clears SPI_ERR and LOCLK.
    SafetyStat4: read 0x52 bits 0xEF {
        LOCLK = 5, "The clock was lost, or an ABIST has run.";
        MCU_ERR = 3, "Mirrors ERROR_PIN_FAIL.";
        WD_ERR = 2, "Mirrors WD_FAIL.";
        ENDRV_ERR = 1, "ENDRV differs from its driver.";
        TRIM_ERR_VMON = 0, "The voltage monitor's trim is wrong.";
    } {
        spi_err = 6 + 2, "Not zero after a faulty frame.";
    }
    /// SAFETY_STAT_5: the [`State`](crate::State).
    SafetyStat5: read 0x60 bits 0x07 {}
    /// SAFETY_ERR_CFG: how SAFE ends.
    SafetyErrCfg: read 0x18 bits 0xFF, write 0x6D stores 0xFF {
        CFG_LOCK = 0, "Blocks writes, with no documented way back.";
    } {
        safe_to = 5 + 3, "The time in SAFE.";
        safe_lock_thr = 1 + 4, "The error count above which SAFE locks.";
    }
    /// SAFETY_BIST_CTRL: starts self-tests.
    SafetyBistCtrl: read 0x1E bits 0xFF, write 0x4F stores 0xE8 {
        AUTO_BIST_DIS = 5, "Skip the self-test after RESET.";
        EE_CRC_CHK = 4, "Check the EEPROM.";
        LBIST_EN = 2, "Run the logic self-test.";
        ABIST_EN = 0, "Run the analog self-test.";
    } {
        bist_deg_cnt = 6 + 2, "The comparators' filter during ABIST: (n + 1) × 15 µs.";
    }
    /// SAFETY_CHECK_CTRL: ENDRV, the monitors and the way out of DIAGNOSTIC.
    SafetyCheckCtrl: read 0x22 bits 0xFF, write 0x49 stores 0xFE {
        CFG_CRC_EN = 7, "Setting it checks the CRC. Clearing it after a mismatch can lead to SAFE.";
        ENABLE_DRV = 5, "ENDRV may be high.";
        NO_ERROR = 2, "The error-pin monitor is off.";
        DIAG_EXIT_MASK = 1, "Stay in DIAGNOSTIC.";
        DIAG_EXIT = 0, "Leave DIAGNOSTIC. The chip may set it too.";
    }
    /// SAFETY_FUNC_CFG: the modes of the safety functions.
    SafetyFuncCfg: read 0x1D bits 0xFF, write 0x1A stores 0xFE {
        NO_SAFE_TO = 7, "SAFE locks above the threshold.";
        ERROR_CFG = 6, "The error pin is in TMS570 mode, not PWM.";
        WD_CFG = 5, "The watchdog asks questions.";
        IGN_PWRL = 4, "Stay on without ignition. A CAN wake clears it.";
        WD_RST_EN = 3, "The watchdog may reset. Setting it at a fail count of 7 resets at once.";
        DIS_NRES_MON = 2, "An NRES fault does not lead to SAFE.";
        VDD_3_5_SEL = 0, "Read-only strap: VDD3/5 is 3.3 V.";
    }
    /// SAFETY_ERR_STAT: latched failures.
    SafetyErrStat: read 0x55 bits 0x3F, write 0x54 stores 0x3F {
        ERROR_PIN_FAIL = 5, "The error pin tripped, or DIAGNOSTIC timed out.";
        WD_FAIL = 4, "The watchdog failed, or DIAGNOSTIC timed out.";
    } {
        dev_err_cnt = 0 + 4, "Entries into SAFE since power-on.";
    }
    /// SAFETY_ERR_PWM_H: the error pin's longest high time.
    SafetyErrPwmH: read 0x6B bits 0xFF, write 0x6C stores 0xFF {}
    /// SAFETY_ERR_PWM_L: the error pin's longest low time.
    SafetyErrPwmL: read 0x2C bits 0xFF, write 0x3F stores 0xFF {}
    /// SAFETY_PWD_THR_CFG: the error count that powers down.
    SafetyPwdThrCfg: read 0x1C bits 0x0F, write 0x4C stores 0x0F {}
    /// SAFETY_CFG_CRC: the expected configuration CRC.
    SafetyCfgCrc: read 0x2D bits 0xFF, write 0x31 stores 0xFF {}
    /// DIAG_CFG_CTRL: the multiplexer's mode.
    DiagCfgCtrl: read 0x6E bits 0xFF, write 0x66 stores 0xFF {
        MUX_EN = 7, "DIAG_OUT is driven.";
        SPI_SDO = 6, "SDO's level between frames in digital mode.";
        MUX_OUT = 5, "DIAG_OUT's level in mode 0.";
    } {
        int_con = 2 + 3, "The input pin in mode 3.";
        mux_cfg = 0 + 2, "The mode: level, digital, analog or input.";
    }
    /// DIAG_MUX_SEL: the multiplexer's channel.
    DiagMuxSel: read 0x56 bits 0xFF, write 0x64 stores 0xFF {}
    /// WD_TOKEN_FDBK: the order of the questions.
    WdTokenFdbk: read 0x3C bits 0xFF, write 0x3B stores 0xFF {} {
        fdbk = 4 + 4, "The feedback. Answers are certain only for 0.";
        token_seed = 0 + 4, "The seed.";
    }
    /// WD_WIN1_CFG: RT. Any write restarts the sequence and counts as a failure.
    WdWin1Cfg: read 0x17 bits 0x7F, write 0x76 stores 0x7F {}
    /// WD_WIN2_CFG: RW. Any write restarts the sequence and counts as a failure.
    WdWin2Cfg: read 0x02 bits 0x1F, write 0x04 stores 0x1F {}
    /// WD_TOKEN_VALUE: the question.
    WdTokenValue: read 0x1B bits 0x8F {
        WD_FAIL_TH = 7, "The fail counter is at 5 or more.";
    } {
        token = 0 + 4, "The question.";
    }
    /// WD_STATUS: how the last sequence ended. Reading clears TIME_OUT.
    WdStatus: read 0x27 bits 0xFF {
        ANSWER_ERR = 5, "The latest byte was wrong.";
        WD_WRONG_CFG = 4, "A window is 0.";
        WD_CFG_CHG = 3, "A window write began this sequence.";
        SEQ_ERR = 2, "An answer was wrong.";
        TIME_OUT = 1, "Window 2 ran out.";
        ANSWER_EARLY = 0, "The event came in window 1.";
    } {
        wd_answ_cnt = 6 + 2, "The answer expected next, from 3 down.";
    }
    /// SENS_CTRL: the switchable rails.
    SensCtrl: read 0x2B bits 0x11, write 0x3D stores 0x11 {
        VDD5_EN = 4, "VDD5 is on.";
        VSOUT1_EN = 0, "The sensor supply is on.";
    }
}
