//! Commands, and settings that the OTP does not keep.

crate::registers::registers! {
    crate::Bq79616;
    0x0300 WriteOnly OtpProgUnlock1a(u8) OTP_PROG_UNLOCK1A "One byte of an OTP unlock code." {
        CODE[7:0] "The code."
    }
    0x0301 WriteOnly OtpProgUnlock1b(u8) OTP_PROG_UNLOCK1B "One byte of an OTP unlock code." {
        CODE[7:0] "The code."
    }
    0x0302 WriteOnly OtpProgUnlock1c(u8) OTP_PROG_UNLOCK1C "One byte of an OTP unlock code." {
        CODE[7:0] "The code."
    }
    0x0303 WriteOnly OtpProgUnlock1d(u8) OTP_PROG_UNLOCK1D "One byte of an OTP unlock code." {
        CODE[7:0] "The code."
    }
    0x0306 ReadWrite Dir0Addr(u8) DIR0_ADDR "The forward address." { DEVICE[5:0] "0 to 63." }
    0x0307 ReadWrite Dir1Addr(u8) DIR1_ADDR "The reverse address." { DEVICE[5:0] "0 to 63." }
    0x0308 ReadWrite CommCtrl(u8) COMM_CTRL "The role in the chain." {
        STACK_DEV[1] "Not the base."
        TOP_STACK[0] "The last device."
    }
    0x0309 ReadWrite Control1(u8) CONTROL1 "Direction and power commands." {
        DIR_SEL[7] "Commands travel in reverse."
        SEND_SHUTDOWN[6] clears "Sends a SHUTDOWN tone."
        SEND_WAKE[5] clears "Sends a WAKE tone."
        SEND_SLPTOACT[4] clears "Sends a SLEEPtoACTIVE tone."
        GOTO_SHUTDOWN[3] clears "Enters SHUTDOWN."
        GOTO_SLEEP[2] clears "Enters SLEEP."
        SOFT_RESET[1] clears "Resets the device."
        ADDR_WR[0] clears "Takes the next address written."
    }
    0x030A ReadWrite Control2(u8) CONTROL2 "Further commands." {
        SEND_HW_RESET[1] clears "Sends a HW_RESET tone."
        TSREF_EN[0] "Switches TSREF on."
    }
    0x030B ReadWrite OtpProgCtrl(u8) OTP_PROG_CTRL
        "Burns the OTP. Typed and raw writes refuse it." {
        PAGESEL[1] "Page 2, not page 1."
        PROG_GO[0] clears "Burns the page."
    }
    0x030D ReadWrite AdcCtrl1(u8) ADC_CTRL1 "Runs the main ADC." {
        LPF_BB_EN[4] "Filters the bus bar."
        LPF_VCELL_EN[3] "Filters the cells."
        MAIN_GO[2] clears "Takes the settings over and acts on them."
        MAIN_MODE[1:0] "Stop, eight rounds, continuous."
    }
    0x030E ReadWrite AdcCtrl2(u8) ADC_CTRL2 "The AUX ADC's cell input." {
        AUX_CELL_ALIGN[5] "How AUX cell conversions align with the main ADC."
        AUX_CELL_SEL[4:0] "0 all, 1 the bus bar, 2 to 17 one cell."
    }
    0x030F ReadWrite AdcCtrl3(u8) ADC_CTRL3 "Runs the AUX ADC." {
        AUX_GPIO_SEL[6:3] "0 all, 1 to 8 one GPIO."
        AUX_GO[2] clears "Takes the settings over and acts on them."
        AUX_MODE[1:0] "Stop, one round, continuous, eight rounds."
    }
    0x0310 Reserved RegIntRsvd(u8) REG_INT_RSVD "Reserved."
    0x0318 ReadWrite CbCell16Ctrl(u8) CB_CELL16_CTRL "The balancing timer of cell 16." {
        TIME[4:0] "10 s to 600 min; 0 is off."
    }
    0x0319 ReadWrite CbCell15Ctrl(u8) CB_CELL15_CTRL "The balancing timer of cell 15." {
        TIME[4:0] "10 s to 600 min; 0 is off."
    }
    0x031A ReadWrite CbCell14Ctrl(u8) CB_CELL14_CTRL "The balancing timer of cell 14." {
        TIME[4:0] "10 s to 600 min; 0 is off."
    }
    0x031B ReadWrite CbCell13Ctrl(u8) CB_CELL13_CTRL "The balancing timer of cell 13." {
        TIME[4:0] "10 s to 600 min; 0 is off."
    }
    0x031C ReadWrite CbCell12Ctrl(u8) CB_CELL12_CTRL "The balancing timer of cell 12." {
        TIME[4:0] "10 s to 600 min; 0 is off."
    }
    0x031D ReadWrite CbCell11Ctrl(u8) CB_CELL11_CTRL "The balancing timer of cell 11." {
        TIME[4:0] "10 s to 600 min; 0 is off."
    }
    0x031E ReadWrite CbCell10Ctrl(u8) CB_CELL10_CTRL "The balancing timer of cell 10." {
        TIME[4:0] "10 s to 600 min; 0 is off."
    }
    0x031F ReadWrite CbCell9Ctrl(u8) CB_CELL9_CTRL "The balancing timer of cell 9." {
        TIME[4:0] "10 s to 600 min; 0 is off."
    }
    0x0320 ReadWrite CbCell8Ctrl(u8) CB_CELL8_CTRL "The balancing timer of cell 8." {
        TIME[4:0] "10 s to 600 min; 0 is off."
    }
    0x0321 ReadWrite CbCell7Ctrl(u8) CB_CELL7_CTRL "The balancing timer of cell 7." {
        TIME[4:0] "10 s to 600 min; 0 is off."
    }
    0x0322 ReadWrite CbCell6Ctrl(u8) CB_CELL6_CTRL "The balancing timer of cell 6." {
        TIME[4:0] "10 s to 600 min; 0 is off."
    }
    0x0323 ReadWrite CbCell5Ctrl(u8) CB_CELL5_CTRL "The balancing timer of cell 5." {
        TIME[4:0] "10 s to 600 min; 0 is off."
    }
    0x0324 ReadWrite CbCell4Ctrl(u8) CB_CELL4_CTRL "The balancing timer of cell 4." {
        TIME[4:0] "10 s to 600 min; 0 is off."
    }
    0x0325 ReadWrite CbCell3Ctrl(u8) CB_CELL3_CTRL "The balancing timer of cell 3." {
        TIME[4:0] "10 s to 600 min; 0 is off."
    }
    0x0326 ReadWrite CbCell2Ctrl(u8) CB_CELL2_CTRL "The balancing timer of cell 2." {
        TIME[4:0] "10 s to 600 min; 0 is off."
    }
    0x0327 ReadWrite CbCell1Ctrl(u8) CB_CELL1_CTRL "The balancing timer of cell 1." {
        TIME[4:0] "10 s to 600 min; 0 is off."
    }
    0x0328 ReadWrite VmbDoneThresh(u8) VMB_DONE_THRESH "Where module balancing ends." {
        MB_THR[5:0] "18 V + 1 V steps, up to 65 V."
    }
    0x0329 ReadWrite MbTimerCtrl(u8) MB_TIMER_CTRL
        "The module balancing timer. Unless 0, it takes GPIO3." {
        TIME[4:0] "10 s to 600 min; 0 is off."
    }
    0x032A ReadWrite VcbDoneThresh(u8) VCB_DONE_THRESH "Where cell balancing ends." {
        CB_THR[5:0] "0 is off; 1 is 2.45 V, then 25 mV steps."
    }
    0x032B ReadWrite OtcbThresh(u8) OTCB_THRESH "Where heat pauses balancing." {
        COOLOFF[6:4] "4 % of TSREF + 2 % steps, up to 14 %."
        OTCB_THR[3:0] "10 % of TSREF + 2 % steps, up to 24 %."
    }
    0x032C ReadWrite OvuvCtrl(u8) OVUV_CTRL "Runs the voltage protector." {
        VCBDONE_THR_LOCK[7] "Single-channel mode uses the VCBDONE threshold."
        OVUV_LOCK[6:3] "The single channel, from 0."
        OVUV_GO[2] clears "Takes the settings over and acts on them."
        OVUV_MODE[1:0] "Stop, round robin, self-test, single channel."
    }
    0x032D ReadWrite OtutCtrl(u8) OTUT_CTRL "Runs the temperature protector." {
        OTCB_THR_LOCK[6] "Single-channel mode uses the OTCB threshold."
        OTUT_LOCK[5:3] "The single channel, from 0."
        OTUT_GO[2] clears "Takes the settings over and acts on them."
        OTUT_MODE[1:0] "Stop, round robin, self-test, single channel."
    }
    0x032E ReadWrite BalCtrl1(u8) BAL_CTRL1 "The turns of automatic balancing." {
        DUTY[2:0] "5 s to 30 min."
    }
    0x032F ReadWrite BalCtrl2(u8) BAL_CTRL2 "Runs balancing." {
        CB_PAUSE[6] "Pauses at once."
        FLTSTOP_EN[5] "An unmasked fault ends balancing."
        OTCB_EN[4] "A hot thermistor pauses balancing."
        BAL_ACT[3:2] "When done: nothing, SLEEP, SHUTDOWN."
        BAL_GO[1] clears "Takes the settings over and acts on them."
        AUTO_BAL[0] "Odd and even cells take turns."
    }
    0x0330 ReadWrite BalCtrl3(u8) BAL_CTRL3 "Asks for a cell's remaining time." {
        BAL_TIME_SEL[4:1] "The cell, from 0."
        BAL_TIME_GO[0] clears "Updates BAL_TIME."
    }
    0x0331 ReadWrite FaultRst1(u8) FAULT_RST1 "Resets faults whose cause has gone." {
        RST_PROT[7] clears "Protector faults."
        RST_UT[6] clears "Undertemperature."
        RST_OT[5] clears "Overtemperature."
        RST_UV[4] clears "Undervoltage."
        RST_OV[3] clears "Overvoltage."
        RST_COMP[2] clears "Comparisons."
        RST_SYS[1] clears "System faults."
        RST_PWR[0] clears "Supply faults."
    }
    0x0332 ReadWrite FaultRst2(u8) FAULT_RST2 "Resets faults whose cause has gone." {
        RST_OTP_CRC[6] clears "CRC faults."
        RST_OTP_DATA[5] clears "OTP data and load faults."
        RST_COMM3_FCOMM[4] clears "Faults reported from the stack."
        RST_COMM3_FTONE[3] clears "Fault tones."
        RST_COMM3_HB[2] clears "Heartbeat faults."
        RST_COMM2[1] clears "Daisy-chain faults."
        RST_COMM1[0] clears "UART faults."
    }
    0x0335 ReadWrite DiagOtpCtrl(u8) DIAG_OTP_CTRL "OTP diagnostics." {
        FLIP_FACT_CRC[4] "Provokes a factory CRC fault."
        MARGIN_MODE[3:1] "The kind of margin read."
        MARGIN_GO[0] clears "Takes the settings over and acts on them."
    }
    0x0336 ReadWrite DiagCommCtrl(u8) DIAG_COMM_CTRL "Communication diagnostics." {
        SPI_LOOPBACK[1] "Loops MOSI back to MISO."
        FLIP_TR_CRC[0] "Inverts the CRC of responses."
    }
    0x0337 ReadWrite DiagPwrCtrl(u8) DIAG_PWR_CTRL "The supplies' self-test." {
        BIST_NO_RST[1] "Leaves the exercised faults set."
        PWR_BIST_GO[0] clears "Starts the supplies' self-test."
    }
    0x0338 ReadWrite DiagCbfetCtrl(u16) DIAG_CBFET_CTRL1 DIAG_CBFET_CTRL2
        "Balancing FETs to switch on for their check."
    0x033A ReadWrite DiagCompCtrl1(u8) DIAG_COMP_CTRL1 "Limits of the comparisons." {
        VCCB_THR[7:3] "6 mV + 3 mV steps."
        BB_THR[2:0] "Added above a bus bar: 5 mV + 5 mV steps."
    }
    0x033B ReadWrite DiagCompCtrl2(u8) DIAG_COMP_CTRL2 "Limits of the comparisons." {
        GPIO_THR[6:4] "4 mV + 4 mV steps."
        OW_THR[3:0] "500 mV + 300 mV steps."
    }
    0x033C ReadWrite DiagCompCtrl3(u8) DIAG_COMP_CTRL3 "Runs a comparison." {
        CBFET_CTRL_GO[6] clears "Applies the choice of FETs."
        OW_SNK[5:4] "Test currents: off, VC, CB, bus bar."
        COMP_ADC_SEL[3:1] "1 cells, 2 VC wires, 3 CB wires, 4 FETs, 5 GPIOs."
        COMP_ADC_GO[0] clears "Takes the settings over and acts on them."
    }
    0x033D ReadWrite DiagCompCtrl4(u8) DIAG_COMP_CTRL4 "Fault injection." {
        COMP_FAULT_INJ[1] "Makes a comparison fail."
        LPF_FAULT_INJ[0] "Makes the filter check fail."
    }
    0x033E ReadWrite DiagProtCtrl(u8) DIAG_PROT_CTRL "The protectors' self-test." {
        PROT_BIST_NO_RST[0] "Leaves the exercised faults set."
    }
    0x0343 ReadWrite OtpEccDatain1(u8) OTP_ECC_DATAIN1 "Input of the ECC test." {
        DATA[7:0] "The byte."
    }
    0x0344 ReadWrite OtpEccDatain2(u8) OTP_ECC_DATAIN2 "Input of the ECC test." {
        DATA[7:0] "The byte."
    }
    0x0345 ReadWrite OtpEccDatain3(u8) OTP_ECC_DATAIN3 "Input of the ECC test." {
        DATA[7:0] "The byte."
    }
    0x0346 ReadWrite OtpEccDatain4(u8) OTP_ECC_DATAIN4 "Input of the ECC test." {
        DATA[7:0] "The byte."
    }
    0x0347 ReadWrite OtpEccDatain5(u8) OTP_ECC_DATAIN5 "Input of the ECC test." {
        DATA[7:0] "The byte."
    }
    0x0348 ReadWrite OtpEccDatain6(u8) OTP_ECC_DATAIN6 "Input of the ECC test." {
        DATA[7:0] "The byte."
    }
    0x0349 ReadWrite OtpEccDatain7(u8) OTP_ECC_DATAIN7 "Input of the ECC test." {
        DATA[7:0] "The byte."
    }
    0x034A ReadWrite OtpEccDatain8(u8) OTP_ECC_DATAIN8 "Input of the ECC test." {
        DATA[7:0] "The byte."
    }
    0x034B ReadWrite OtpEccDatain9(u8) OTP_ECC_DATAIN9 "Input of the ECC test." {
        DATA[7:0] "The byte."
    }
    0x034C ReadWrite OtpEccTest(u8) OTP_ECC_TEST "Tests the ECC logic, and burns nothing." {
        DED_SEC[3] "Chooses between two bad bits and one."
        MANUAL_AUTO[2] "Chooses between your data and the chip's."
        ENC_DEC[1] "Chooses between encoder and decoder."
        ENABLE[0] "Runs the test."
    }
    0x034D ReadWrite SpiConf(u8) SPI_CONF "The SPI controller's format." {
        CPOL[6] "The clock's polarity."
        CPHA[5] "The clock's phase."
        NUMBIT[4:0] "1 to 23 bits; 0 is 24."
    }
    0x034E ReadWrite SpiTx3(u8) SPI_TX3 "SPI data to send; TX3 is most significant." {
        DATA[7:0] "The byte."
    }
    0x034F ReadWrite SpiTx2(u8) SPI_TX2 "SPI data to send; TX3 is most significant." {
        DATA[7:0] "The byte."
    }
    0x0350 ReadWrite SpiTx1(u8) SPI_TX1 "SPI data to send; TX3 is most significant." {
        DATA[7:0] "The byte."
    }
    0x0351 ReadWrite SpiExe(u8) SPI_EXE "Runs the SPI controller." {
        SS_CTRL[1] "The level of SS."
        SPI_GO[0] clears "Shifts the bits."
    }
    0x0352 WriteOnly OtpProgUnlock2a(u8) OTP_PROG_UNLOCK2A "One byte of an OTP unlock code." {
        CODE[7:0] "The code."
    }
    0x0353 WriteOnly OtpProgUnlock2b(u8) OTP_PROG_UNLOCK2B "One byte of an OTP unlock code." {
        CODE[7:0] "The code."
    }
    0x0354 WriteOnly OtpProgUnlock2c(u8) OTP_PROG_UNLOCK2C "One byte of an OTP unlock code." {
        CODE[7:0] "The code."
    }
    0x0355 WriteOnly OtpProgUnlock2d(u8) OTP_PROG_UNLOCK2D "One byte of an OTP unlock code." {
        CODE[7:0] "The code."
    }
}
