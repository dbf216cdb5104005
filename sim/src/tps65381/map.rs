//! The registers: commands, write rules, reset values and bits.

use core::ops::{Index, IndexMut};

/// Who may write a register.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Rule {
    DiagnosticUnlocked,
    Unlocked,
    Always,
}

/// A register, named by its read command.
pub(super) type Register = u8;

pub(super) const DEV_REV: Register = 0x0C;
pub(super) const DEV_ID: Register = 0x06;
pub(super) const DEV_STAT: Register = 0x11;
pub(super) const DEV_CFG1: Register = 0xAF;
pub(super) const DEV_CFG2: Register = 0x48;
pub(super) const VMON_STAT_1: Register = 0x12;
pub(super) const VMON_STAT_2: Register = 0xA6;
pub(super) const STAT_1: Register = 0x24;
pub(super) const STAT_2: Register = 0xC5;
pub(super) const STAT_3: Register = 0xA3;
pub(super) const STAT_4: Register = 0xA5;
pub(super) const STAT_5: Register = 0xC0;
pub(super) const ERR_CFG: Register = 0x30;
pub(super) const BIST_CTRL: Register = 0x3C;
pub(super) const CHECK_CTRL: Register = 0x44;
pub(super) const FUNC_CFG: Register = 0x3A;
pub(super) const ERR_STAT: Register = 0xAA;
pub(super) const PWM_H: Register = 0xD7;
pub(super) const PWM_L: Register = 0x59;
pub(super) const PWD_THR: Register = 0x39;
pub(super) const CFG_CRC: Register = 0x5A;
pub(super) const DIAG_CFG: Register = 0xDD;
pub(super) const MUX_SEL: Register = 0xAC;
pub(super) const TOKEN_FDBK: Register = 0x78;
pub(super) const WIN1: Register = 0x2E;
pub(super) const WIN2: Register = 0x05;
pub(super) const TOKEN_VALUE: Register = 0x36;
pub(super) const WD_STATUS: Register = 0x4E;
pub(super) const SENS_CTRL: Register = 0x56;

pub(super) const WD_ANSWER: u8 = 0xE1;
pub(super) const SW_LOCK: u8 = 0xBD;
pub(super) const SW_UNLOCK: u8 = 0xBB;
pub(super) const CAN_STBY: u8 = 0x7D;

/// A register that the host can write.
pub(super) struct Writable {
    pub register: Register,
    pub command: u8,
    pub rule: Rule,
    /// The bits that store what is written.
    pub mask: u8,
    /// The value after power-on, without the strap.
    pub reset: u8,
}

const fn row(register: Register, command: u8, rule: Rule, mask: u8, reset: u8) -> Writable {
    Writable { register, command, rule, mask, reset }
}

const WRITABLE: [Writable; 17] = [
    row(DEV_CFG1, 0xB7, Rule::DiagnosticUnlocked, 0x40, 0x00),
    row(DEV_CFG2, 0x95, Rule::DiagnosticUnlocked, 0xFF, 0xC0),
    row(ERR_CFG, 0xDB, Rule::DiagnosticUnlocked, 0xFF, 0x00),
    row(BIST_CTRL, 0x9F, Rule::Unlocked, 0xFF, 0x00),
    row(CHECK_CTRL, 0x93, Rule::Always, 0xFF, 0x14),
    row(FUNC_CFG, 0x35, Rule::DiagnosticUnlocked, 0xFE, 0x84),
    row(ERR_STAT, 0xA9, Rule::DiagnosticUnlocked, 0x3F, 0x00),
    row(PWM_H, 0xD8, Rule::DiagnosticUnlocked, 0xFF, 0xA8),
    row(PWM_L, 0x7E, Rule::DiagnosticUnlocked, 0xFF, 0x3D),
    row(PWD_THR, 0x99, Rule::DiagnosticUnlocked, 0x0F, 0x0F),
    row(CFG_CRC, 0x63, Rule::DiagnosticUnlocked, 0xFF, 0x10),
    row(DIAG_CFG, 0xCC, Rule::Always, 0xFF, 0x00),
    row(MUX_SEL, 0xC9, Rule::Always, 0xFF, 0x00),
    row(TOKEN_FDBK, 0x77, Rule::DiagnosticUnlocked, 0xFF, 0x00),
    row(WIN1, 0xED, Rule::DiagnosticUnlocked, 0x7F, 0x7F),
    row(WIN2, 0x09, Rule::DiagnosticUnlocked, 0x1F, 0x18),
    row(SENS_CTRL, 0x7B, Rule::Always, 0x11, 0x10),
];

/// The register that `command` writes.
pub(super) fn written_by(command: u8) -> Option<&'static Writable> {
    WRITABLE.iter().find(|row| row.command == command)
}

/// The bits that the host can write, if there are any.
pub(super) fn stored_bits(register: Register) -> Option<u8> {
    WRITABLE.iter().find(|row| row.register == register).map(|row| row.mask)
}

pub(super) fn is_write(command: u8) -> bool {
    matches!(command, WD_ANSWER | SW_LOCK | SW_UNLOCK | CAN_STBY) || written_by(command).is_some()
}

/// One bit of a register.
#[derive(Clone, Copy)]
pub(super) struct Flag(Register, u8);

pub(super) const NMASK_VDD1: Flag = Flag(DEV_CFG1, 6);
pub(super) const NMASK_VDD35_OT: Flag = Flag(DEV_CFG2, 7);
pub(super) const NMASK_VDD5_OT: Flag = Flag(DEV_CFG2, 6);
pub(super) const MASK_VBATP_OV: Flag = Flag(DEV_CFG2, 5);
pub(super) const POST_RUN_RST: Flag = Flag(DEV_CFG2, 4);
pub(super) const VBATP_OV: Flag = Flag(VMON_STAT_1, 7);
pub(super) const VBATP_UV: Flag = Flag(VMON_STAT_1, 6);
pub(super) const VDD5_OV: Flag = Flag(VMON_STAT_2, 5);
pub(super) const VDD35_OV: Flag = Flag(VMON_STAT_2, 3);
pub(super) const VDD35_UV: Flag = Flag(VMON_STAT_2, 2);
pub(super) const VDD1_OV: Flag = Flag(VMON_STAT_2, 1);
pub(super) const VDD1_UV: Flag = Flag(VMON_STAT_2, 0);
pub(super) const VSOUT1_UV: Flag = Flag(STAT_1, 5);
pub(super) const VSOUT1_OV: Flag = Flag(STAT_1, 4);
pub(super) const VDD5_OT: Flag = Flag(STAT_1, 1);
pub(super) const VDD35_OT: Flag = Flag(STAT_1, 0);
pub(super) const CFG_CRC_ERR: Flag = Flag(STAT_2, 5);
pub(super) const EE_CRC_ERR: Flag = Flag(STAT_2, 4);
pub(super) const LBIST_ERR: Flag = Flag(STAT_3, 4);
pub(super) const ABIST_ERR: Flag = Flag(STAT_3, 3);
pub(super) const LOCLK: Flag = Flag(STAT_4, 5);
pub(super) const CFG_LOCK: Flag = Flag(ERR_CFG, 0);
pub(super) const AUTO_BIST_DIS: Flag = Flag(BIST_CTRL, 5);
pub(super) const EE_CRC_CHK: Flag = Flag(BIST_CTRL, 4);
pub(super) const LBIST_EN: Flag = Flag(BIST_CTRL, 2);
pub(super) const CFG_CRC_EN: Flag = Flag(CHECK_CTRL, 7);
pub(super) const ENABLE_DRV: Flag = Flag(CHECK_CTRL, 5);
pub(super) const NO_ERROR: Flag = Flag(CHECK_CTRL, 2);
pub(super) const DIAG_EXIT_MASK: Flag = Flag(CHECK_CTRL, 1);
pub(super) const DIAG_EXIT: Flag = Flag(CHECK_CTRL, 0);
pub(super) const NO_SAFE_TO: Flag = Flag(FUNC_CFG, 7);
pub(super) const ERROR_CFG: Flag = Flag(FUNC_CFG, 6);
pub(super) const WD_CFG: Flag = Flag(FUNC_CFG, 5);
pub(super) const IGN_PWRL: Flag = Flag(FUNC_CFG, 4);
pub(super) const WD_RST_EN: Flag = Flag(FUNC_CFG, 3);
pub(super) const DIS_NRES_MON: Flag = Flag(FUNC_CFG, 2);
pub(super) const ERROR_PIN_FAIL: Flag = Flag(ERR_STAT, 5);
pub(super) const WD_FAIL: Flag = Flag(ERR_STAT, 4);
pub(super) const VDD5_EN: Flag = Flag(SENS_CTRL, 4);
pub(super) const VSOUT1_EN: Flag = Flag(SENS_CTRL, 0);

/// The two ABIST_EN bits of SAFETY_BIST_CTRL.
pub(super) const ABIST_EN: u8 = 0x03;

/// The stored bits, indexed by read command.
#[derive(Clone)]
pub(super) struct Registers([u8; 256]);

impl Registers {
    pub fn power_on(revision: u8, strap_3v3: bool) -> Self {
        let mut registers = Self([0; 256]);
        for row in &WRITABLE {
            registers[row.register] = row.reset;
        }
        registers[DEV_REV] = revision;
        registers[DEV_ID] = 0x01;
        registers.put(Flag(DEV_CFG1, 7), strap_3v3);
        registers.put(Flag(FUNC_CFG, 0), strap_3v3);
        registers
    }

    pub fn reload_after_lbist(&mut self) {
        let power_on = Self::power_on(0, false);
        for register in [STAT_2, STAT_4, CHECK_CTRL, DIAG_CFG, MUX_SEL] {
            self[register] = power_on[register];
        }
    }

    pub fn has(&self, Flag(register, bit): Flag) -> bool {
        self[register] >> bit & 1 == 1
    }

    pub fn put(&mut self, Flag(register, bit): Flag, on: bool) {
        self[register] = self[register] & !(1 << bit) | u8::from(on) << bit;
    }

    /// DEV_ERR_CNT.
    pub fn error_count(&self) -> u8 {
        self[ERR_STAT] & 0x0F
    }

    /// The CRC of the protected registers.
    pub fn crc(&self) -> u8 {
        let fields = [
            (self[FUNC_CFG] & 0x7F, 7),
            (self[DEV_REV], 8),
            (self[PWD_THR], 4),
            (self[ERR_CFG], 8),
            (self[TOKEN_FDBK], 8),
            (self[WIN2], 5),
            (self[WIN1], 7),
            (self[PWM_L], 8),
            (self[DEV_CFG2], 8),
            (self.has(NMASK_VDD1).into(), 1),
        ];
        crc(fields.iter().fold(0, |word, &(value, width)| word << width | u64::from(value)))
    }
}

fn crc(word: u64) -> u8 {
    word.to_le_bytes()
        .iter()
        .fold(0xFF, |crc, byte| (0..8).fold(crc ^ byte, |crc, _| (crc << 1) ^ ((crc >> 7) * 0x07)))
}

/// Packs flags, the last into bit 0.
pub(super) fn pack<const N: usize>(flags: [bool; N]) -> u8 {
    flags.iter().fold(0, |byte, &flag| byte << 1 | u8::from(flag))
}

impl Index<Register> for Registers {
    type Output = u8;

    fn index(&self, register: Register) -> &u8 {
        &self.0[usize::from(register)]
    }
}

impl IndexMut<Register> for Registers {
    fn index_mut(&mut self, register: Register) -> &mut u8 {
        &mut self.0[usize::from(register)]
    }
}

#[test]
fn crc_matches_the_datasheet() {
    let words = [0, u64::MAX, 0x0A0A_0505_0A0A_0505, 0xA0A0_5050_A0A0_5050];
    assert_eq!(words.map(crc), [0xDB, 0x0C, 0xD4, 0x2B]);
}
