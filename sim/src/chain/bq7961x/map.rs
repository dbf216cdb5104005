//! Register addresses, and which bits hold what is written (SLUSF21A).

pub const DEV_CONF: usize = 0x002;
pub const ACTIVE_CELL: usize = 0x003;
pub const BBVC_POSN1: usize = 0x005;
pub const ADC_CONF1: usize = 0x007;
pub const ADC_CONF2: usize = 0x008;
pub const OV_THRESH: usize = 0x009;
pub const UV_THRESH: usize = 0x00A;
pub const OTUT_THRESH: usize = 0x00B;
pub const UV_DISABLE1: usize = 0x00C;
pub const GPIO_CONF1: usize = 0x00E;
pub const FAULT_MSK1: usize = 0x016;
pub const PWR_TRANSIT_CONF: usize = 0x018;
pub const COMM_TIMEOUT_CONF: usize = 0x019;
pub const TX_HOLD_OFF: usize = 0x01A;
pub const MAIN_ADC_CAL1: usize = 0x01B;
pub const AUX_ADC_CAL1: usize = 0x01D;
pub const STACK_RESPONSE: usize = 0x029;
pub const CUST_CRC_HI: usize = 0x036;
pub const OTP_PROG_CTRL: usize = 0x30B;
pub const ADC_CTRL1: usize = 0x30D;
pub const ADC_CTRL2: usize = 0x30E;
pub const ADC_CTRL3: usize = 0x30F;
pub const CB_CELL1_CTRL: usize = 0x327;
pub const VMB_DONE_THRESH: usize = 0x328;
pub const MB_TIMER_CTRL: usize = 0x329;
pub const VCB_DONE_THRESH: usize = 0x32A;
pub const OTCB_THRESH: usize = 0x32B;
pub const OVUV_CTRL: usize = 0x32C;
pub const OTUT_CTRL: usize = 0x32D;
pub const BAL_CTRL1: usize = 0x32E;
pub const BAL_CTRL2: usize = 0x32F;
pub const BAL_CTRL3: usize = 0x330;
pub const FAULT_RST1: usize = 0x331;
pub const FAULT_RST2: usize = 0x332;
pub const DIAG_OTP_CTRL: usize = 0x335;
pub const DIAG_COMM_CTRL: usize = 0x336;
pub const DIAG_PWR_CTRL: usize = 0x337;
pub const DIAG_CBFET_CTRL1: usize = 0x338;
pub const DIAG_COMP_CTRL1: usize = 0x33A;
pub const DIAG_COMP_CTRL2: usize = 0x33B;
pub const DIAG_COMP_CTRL3: usize = 0x33C;
pub const DIAG_COMP_CTRL4: usize = 0x33D;
pub const DIAG_PROT_CTRL: usize = 0x33E;
pub const SPI_CONF: usize = 0x34D;
pub const SPI_TX3: usize = 0x34E;
pub const SPI_EXE: usize = 0x351;
pub const PARTID: usize = 0x500;
pub const DIE_ID1: usize = 0x501;
pub const CUST_CRC_RSLT_HI: usize = 0x50C;
pub const OTP_PROG_STAT: usize = 0x519;
pub const OTP_CUST1_STAT: usize = 0x51A;
pub const SPI_RX3: usize = 0x520;
pub const DIAG_STAT: usize = 0x526;
pub const ADC_STAT1: usize = 0x527;
pub const ADC_STAT2: usize = 0x528;
pub const GPIO_STAT: usize = 0x52A;
pub const BAL_STAT: usize = 0x52B;
pub const DEV_STAT: usize = 0x52C;
pub const FAULT_SUMMARY: usize = 0x52D;
pub const FAULT_COMM1: usize = 0x530;
pub const FAULT_COMM2: usize = 0x531;
pub const FAULT_COMM3: usize = 0x532;
pub const FAULT_OTP: usize = 0x535;
pub const FAULT_SYS: usize = 0x536;
pub const FAULT_PROT1: usize = 0x53A;
pub const FAULT_PROT2: usize = 0x53B;
pub const FAULT_OV1: usize = 0x53C;
pub const FAULT_UV1: usize = 0x53E;
pub const FAULT_OT: usize = 0x540;
pub const FAULT_UT: usize = 0x541;
pub const FAULT_COMP_GPIO: usize = 0x543;
pub const FAULT_COMP_VCCB1: usize = 0x545;
pub const FAULT_COMP_VCOW1: usize = 0x548;
pub const FAULT_COMP_CBOW1: usize = 0x54B;
pub const FAULT_COMP_CBFET1: usize = 0x54E;
pub const FAULT_COMP_MISC: usize = 0x550;
pub const FAULT_PWR1: usize = 0x552;
pub const FAULT_PWR2: usize = 0x553;
pub const CB_COMPLETE1: usize = 0x556;
pub const BAL_TIME: usize = 0x558;
pub const VCELL16_HI: usize = 0x568;
pub const VCELL1_HI: usize = 0x586;
pub const BUSBAR_HI: usize = 0x588;
pub const TSREF_HI: usize = 0x58C;
pub const GPIO1_HI: usize = 0x58E;
pub const DIETEMP1_HI: usize = 0x5AE;
pub const DIETEMP2_HI: usize = 0x5B0;
pub const AUX_CELL_HI: usize = 0x5B2;
pub const AUX_GPIO_HI: usize = 0x5B4;
pub const AUX_BAT_HI: usize = 0x5B6;
pub const AUX_REFL_HI: usize = 0x5B8;
pub const AUX_VBG2_HI: usize = 0x5BA;
pub const AUX_AVAO_REF_HI: usize = 0x5BE;
pub const AUX_AVDD_REF_HI: usize = 0x5C0;
pub const AUX_OV_DAC_HI: usize = 0x5C2;
pub const AUX_UV_DAC_HI: usize = 0x5C4;
pub const AUX_OT_OTCB_DAC_HI: usize = 0x5C6;
pub const AUX_UT_DAC_HI: usize = 0x5C8;
pub const AUX_VCBDONE_DAC_HI: usize = 0x5CA;
pub const AUX_VCM_HI: usize = 0x5CC;
pub const DEBUG_COMM_STAT: usize = 0x780;
pub const DEBUG_UART_RC: usize = 0x781;
pub const DEBUG_COMH_RC: usize = 0x784;
pub const DEBUG_COML_RC: usize = 0x787;

/// The registers that are loaded from the OTP.
pub const OTP_SIZE: usize = 0x38;
pub const SIZE: usize = 0x800;
pub const NOWRITE: [usize; 4] = [0x01F, 0x020, 0x02B, 0x310];

/// The bits that keep a written value.
pub fn stored_bits(register: usize) -> u8 {
    match register {
        0x000..=0x001
        | 0x003..=0x01E
        | 0x021..=0x02A
        | 0x02C..=0x037
        | 0x338..=0x33A
        | 0x343..=0x34B
        | 0x34E..=0x350
        | 0x700 => 0xFF,
        0x32C => 0xFB,
        0x002 | 0x32B | 0x33B | 0x34D => 0x7F,
        0x33C => 0x7E,
        0x32F => 0x7D,
        0x30F | 0x32D => 0x7B,
        0x30E | 0x328 | 0x32A => 0x3F,
        0x318..=0x327 | 0x329 | 0x330 | 0x701 => 0x1F,
        0x335 => 0x1E,
        0x30D => 0x1B,
        0x34C | 0x702 => 0x0F,
        0x32E => 0x07,
        0x30B | 0x336 | 0x33D => 0x03,
        0x337 | 0x351 => 0x02,
        0x30A | 0x33E => 0x01,
        _ => 0,
    }
}

/// Whether this is the high byte of an ADC result.
pub fn is_result(register: usize) -> bool {
    register.is_multiple_of(2)
        && matches!(register, 0x568..=0x588 | 0x58C..=0x59C | 0x5AE..=0x5BA | 0x5BE..=0x5CC)
}
