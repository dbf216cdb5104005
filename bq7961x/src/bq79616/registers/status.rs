//! Identity and state.

crate::registers::registers! {
    crate::Bq79616;
    0x0500 ReadOnly Partid(u8) PARTID "Identifies the part." { PARTID[7:0] "0x21 is a BQ79616." }
    0x0501 ReadOnly DieId1(u8) DIE_ID1 "One byte of the die's identity." { ID[7:0] "The byte." }
    0x0502 ReadOnly DieId2(u8) DIE_ID2 "One byte of the die's identity." { ID[7:0] "The byte." }
    0x0503 ReadOnly DieId3(u8) DIE_ID3 "One byte of the die's identity." { ID[7:0] "The byte." }
    0x0504 ReadOnly DieId4(u8) DIE_ID4 "One byte of the die's identity." { ID[7:0] "The byte." }
    0x0505 ReadOnly DieId5(u8) DIE_ID5 "One byte of the die's identity." { ID[7:0] "The byte." }
    0x0506 ReadOnly DieId6(u8) DIE_ID6 "One byte of the die's identity." { ID[7:0] "The byte." }
    0x0507 ReadOnly DieId7(u8) DIE_ID7 "One byte of the die's identity." { ID[7:0] "The byte." }
    0x0508 ReadOnly DieId8(u8) DIE_ID8 "One byte of the die's identity." { ID[7:0] "The byte." }
    0x0509 ReadOnly DieId9(u8) DIE_ID9 "One byte of the die's identity." { ID[7:0] "The byte." }
    0x050C ReadOnly CustCrcRslt(u16) CUST_CRC_RSLT_HI CUST_CRC_RSLT_LO
        "The customer CRC that the chip computed, in wire order."
    0x0510 ReadOnly OtpEccDataout1(u8) OTP_ECC_DATAOUT1 "Output of the ECC test." {
        DATA[7:0] "The byte."
    }
    0x0511 ReadOnly OtpEccDataout2(u8) OTP_ECC_DATAOUT2 "Output of the ECC test." {
        DATA[7:0] "The byte."
    }
    0x0512 ReadOnly OtpEccDataout3(u8) OTP_ECC_DATAOUT3 "Output of the ECC test." {
        DATA[7:0] "The byte."
    }
    0x0513 ReadOnly OtpEccDataout4(u8) OTP_ECC_DATAOUT4 "Output of the ECC test." {
        DATA[7:0] "The byte."
    }
    0x0514 ReadOnly OtpEccDataout5(u8) OTP_ECC_DATAOUT5 "Output of the ECC test." {
        DATA[7:0] "The byte."
    }
    0x0515 ReadOnly OtpEccDataout6(u8) OTP_ECC_DATAOUT6 "Output of the ECC test." {
        DATA[7:0] "The byte."
    }
    0x0516 ReadOnly OtpEccDataout7(u8) OTP_ECC_DATAOUT7 "Output of the ECC test." {
        DATA[7:0] "The byte."
    }
    0x0517 ReadOnly OtpEccDataout8(u8) OTP_ECC_DATAOUT8 "Output of the ECC test." {
        DATA[7:0] "The byte."
    }
    0x0518 ReadOnly OtpEccDataout9(u8) OTP_ECC_DATAOUT9 "Output of the ECC test." {
        DATA[7:0] "The byte."
    }
    0x0519 ReadOnly OtpProgStat(u8) OTP_PROG_STAT "How programming went." {
        UNLOCK[7] "Programming is unlocked."
        OTERR[6] "Too hot."
        UVERR[5] "Undervoltage while programming."
        OVERR[4] "Overvoltage while programming."
        SUVERR[3] "Undervoltage in the stability test."
        SOVERR[2] "Overvoltage in the stability test."
        PROGERR[1] "The page could not be programmed."
        DONE[0] "Programming has ended."
    }
    0x051A ReadOnly OtpCust1Stat(u8) OTP_CUST1_STAT "The state of OTP page 1." {
        LOADED[7] "The page is in use."
        LOADWRN[6] "Loaded with a warning."
        LOADERR[5] "Loading failed."
        FMTERR[4] "The page is malformed."
        PROGOK[3] "Programmed successfully."
        UVOK[2] "No undervoltage while programming."
        OVOK[1] "No overvoltage while programming."
        TRY[0] "The page is used up."
    }
    0x051B ReadOnly OtpCust2Stat(u8) OTP_CUST2_STAT "The state of OTP page 2." {
        LOADED[7] "The page is in use."
        LOADWRN[6] "Loaded with a warning."
        LOADERR[5] "Loading failed."
        FMTERR[4] "The page is malformed."
        PROGOK[3] "Programmed successfully."
        UVOK[2] "No undervoltage while programming."
        OVOK[1] "No overvoltage while programming."
        TRY[0] "The page is used up."
    }
    0x0520 ReadOnly SpiRx3(u8) SPI_RX3 "SPI data received; RX3 is most significant." {
        DATA[7:0] "The byte."
    }
    0x0521 ReadOnly SpiRx2(u8) SPI_RX2 "SPI data received; RX3 is most significant." {
        DATA[7:0] "The byte."
    }
    0x0522 ReadOnly SpiRx1(u8) SPI_RX1 "SPI data received; RX3 is most significant." {
        DATA[7:0] "The byte."
    }
    0x0526 ReadOnly DiagStat(u8) DIAG_STAT "Finished protector rounds and self-tests." {
        DRDY_OTUT[4] "The OTUT protector has made a round."
        DRDY_OVUV[3] "The OVUV protector has made a round."
        DRDY_BIST_OTUT[2] "The OTUT self-test has ended."
        DRDY_BIST_OVUV[1] "The OVUV self-test has ended."
        DRDY_BIST_PWR[0] "The PWR self-test has ended."
    }
    0x0527 ReadOnly AdcStat1(u8) ADC_STAT1 "Finished conversions." {
        DRDY_AUX_GPIO[3] "The AUX ADC's GPIO results are ready."
        DRDY_AUX_CELL[2] "The AUX ADC's CELL results are ready."
        DRDY_AUX_MISC[1] "The AUX ADC's MISC results are ready."
        DRDY_MAIN_ADC[0] "The main ADC has made eight rounds."
    }
    0x0528 ReadOnly AdcStat2(u8) ADC_STAT2 "Finished comparisons." {
        DRDY_LPF[5] "The LPF check has ended."
        DRDY_GPIO[4] "The GPIO check has ended."
        DRDY_VCOW[3] "The VCOW check has ended."
        DRDY_CBOW[2] "The CBOW check has ended."
        DRDY_CBFET[1] "The CBFET check has ended."
        DRDY_VCCB[0] "The VCCB check has ended."
    }
    0x052A ReadOnly GpioStat(u8) GPIO_STAT "Digital levels." {
        GPIO8[7] "GPIO8 is high."
        GPIO7[6] "GPIO7 is high."
        GPIO6[5] "GPIO6 is high."
        GPIO5[4] "GPIO5 is high."
        GPIO4[3] "GPIO4 is high."
        GPIO3[2] "GPIO3 is high."
        GPIO2[1] "GPIO2 is high."
        GPIO1[0] "GPIO1 is high."
    }
    0x052B ReadOnly BalStat(u8) BAL_STAT "The state of balancing." {
        INVALID_CBCONF[7] "The settings were refused."
        OT_PAUSE_DET[6] "Heat has paused balancing."
        CB_INPAUSE[5] "Paused."
        MB_RUN[4] "Module balancing runs."
        CB_RUN[3] "Cell balancing runs, or is paused."
        ABORTFLT[2] "A fault ended balancing."
        MB_DONE[1] "Module balancing has finished."
        CB_DONE[0] "Every cell has finished."
    }
    0x052C ReadOnly DevStat(u8) DEV_STAT "What is running." {
        FACT_CRC_DONE[6] clears "The factory CRC was checked."
        CUST_CRC_DONE[5] clears "The customer CRC was checked."
        OTUT_RUN[4] "The OTUT protector runs."
        OVUV_RUN[3] "The OVUV protector runs."
        AUX_RUN[1] "The AUX ADC runs."
        MAIN_RUN[0] "The MAIN ADC runs."
    }
    0x0556 ReadOnly CbComplete(u16) CB_COMPLETE1 CB_COMPLETE2
        "Cells that have finished balancing."
    0x0558 ReadOnly BalTime(u8) BAL_TIME "A cell's remaining balancing time." {
        TIME_UNIT[7] "Units of 5 min, not 5 s."
        TIME[6:0] "0x7F is invalid."
    }
    0x0E00 ReadOnly DevRevid(u8) DEV_REVID "Shows factory test mode." {
        DEV_REVID[7:0] "0 in normal operation."
    }
}
