//! Values published by TI (SLVSDJ1A) and others.

use tps65381::registers::*;
use tps65381::*;

#[test]
fn answers_match_table_5_11() {
    let table: [u32; 16] = [
        0xFF0FF000, 0xB040BF4F, 0xE919E616, 0xA656A959, 0x75857A8A, 0x3ACA35C5, 0x63936C9C,
        0x2CDC23D3, 0xD222DD2D, 0x9D6D9262, 0xC434CB3B, 0x8B7B8474, 0x58A857A7, 0x17E718E8,
        0x4EBE41B1, 0x01F10EFE,
    ];
    for (token, row) in (0..).zip(table) {
        assert_eq!(answers(token), row.to_be_bytes());
        assert_eq!(answers(token | 0x80), row.to_be_bytes(), "WD_FAIL_TH is not part of the token");
    }
}

#[test]
fn crcs_match_table_5_14() {
    let bits = [0, u64::MAX, 0x0A0A_0505_0A0A_0505, 0xA0A0_5050_A0A0_5050];
    assert_eq!(bits.map(config_crc), [0xDB, 0x0C, 0xD4, 0x2B]);
}

#[test]
fn protected_bits_lie_where_the_datasheet_puts_them() {
    let reset = ProtectedRegisters::new([0x85, 0x30, 0x0F, 0, 0, 0x18, 0x7F, 0x3D, 0xC0, 0x80]);
    assert_eq!(reset.bits(), 0x0A61_E000_18FE_7B80);
    let spans = [
        (63, 57),
        (56, 49),
        (48, 45),
        (44, 37),
        (36, 29),
        (28, 24),
        (23, 17),
        (16, 9),
        (8, 1),
        (0, 0),
    ];
    for (index, (high, low)) in spans.into_iter().enumerate() {
        let mut values = [0; 10];
        values[index] = 0xFF;
        assert_eq!(ProtectedRegisters::new(values).bits(), u64::MAX >> (63 - high) >> low << low);
    }
}

#[test]
fn parity_matches_table_5_19() {
    let codes = [0x03, 0x06, 0x5E, 0x5D, 0x70, 0x1B, 0x60, 0x49, 0x02, 0x3F];
    assert_eq!(codes.map(command), [0x06, 0x0C, 0xBD, 0xBB, 0xE1, 0x36, 0xC0, 0x93, 0x05, 0x7E]);
}

#[test]
fn every_register_has_its_commands() {
    macro_rules! check {
        ($($name:ident $read:literal $($write:literal)?,)*) => {$(
            assert_eq!($name::READ, $read);
            $(assert_eq!($name::WRITE, $write);)?
        )*};
    }
    check! {
        DevRev 0x0C, DevId 0x06, DevStat 0x11, DevCfg1 0xAF 0xB7, DevCfg2 0x48 0x95,
        VmonStat1 0x12, VmonStat2 0xA6, SafetyStat1 0x24, SafetyStat2 0xC5, SafetyStat3 0xA3,
        SafetyStat4 0xA5, SafetyStat5 0xC0, SafetyErrCfg 0x30 0xDB, SafetyBistCtrl 0x3C 0x9F,
        SafetyCheckCtrl 0x44 0x93, SafetyFuncCfg 0x3A 0x35, SafetyErrStat 0xAA 0xA9,
        SafetyErrPwmH 0xD7 0xD8, SafetyErrPwmL 0x59 0x7E, SafetyPwdThrCfg 0x39 0x99,
        SafetyCfgCrc 0x5A 0x63, DiagCfgCtrl 0xDD 0xCC, DiagMuxSel 0xAC 0xC9, WdTokenFdbk 0x78 0x77,
        WdWin1Cfg 0x2E 0xED, WdWin2Cfg 0x05 0x09, WdTokenValue 0x36, WdStatus 0x4E,
        SensCtrl 0x56 0x7B,
    }
}

/// Worked out by the author of a TMS570 controller: RT 127 and RW 31 are sure from 73.3425 to
/// 82.555 ms.
#[test]
fn the_longest_windows_match_a_published_table() {
    let windows = Windows::new(Millis(81), Millis(0)).unwrap();
    assert_eq!((windows.window1(), windows.window2()), (WdWin1Cfg(0x7F), WdWin2Cfg(0x1F)));
    assert_eq!((windows.opens(), windows.closes()), (Micros(73_343), Micros(82_555)));
}

/// TI's forum, thread 335399.
#[test]
fn a_dump_from_a_real_chip_decodes() {
    let set = [SafetyFuncCfg::NO_SAFE_TO, SafetyFuncCfg::DIS_NRES_MON, SafetyFuncCfg::VDD_3_5_SEL];
    assert_eq!(set.into_iter().fold(SafetyFuncCfg(0), |all, bit| all.with(bit, true)).0, 0x85);
    assert_eq!(SafetyErrStat(0x01).dev_err_cnt(), 1);
    assert_eq!(SafetyStat2(0x07).wd_fail_cnt(), 7);
    assert_eq!((SafetyErrCfg(0).safe_to(), SafetyErrCfg(0).safe_lock_thr()), (0, 0));
}
