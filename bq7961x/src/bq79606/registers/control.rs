//! Controls.

crate::registers::registers! {
    crate::Bq79606;
    0x0100 WriteOnly OtpProgUnlock1a(u8) OTP_PROG_UNLOCK1A "A byte of the OTP's key." {
        UNLOCK[7:0] "The key, or that it was accepted."
    }
    0x0101 WriteOnly OtpProgUnlock1b(u8) OTP_PROG_UNLOCK1B "A byte of the OTP's key." {
        UNLOCK[7:0] "The key, or that it was accepted."
    }
    0x0102 WriteOnly OtpProgUnlock1c(u8) OTP_PROG_UNLOCK1C "A byte of the OTP's key." {
        UNLOCK[7:0] "The key, or that it was accepted."
    }
    0x0103 WriteOnly OtpProgUnlock1d(u8) OTP_PROG_UNLOCK1D "A byte of the OTP's key." {
        UNLOCK[7:0] "The key, or that it was accepted."
    }
    0x0104 ReadWrite DevaddUsr(u8) DEVADD_USR "The address." { ADD[5:0] "The address." }
    0x0105 ReadWrite Control1(u8) CONTROL1 "Direction, power modes and addressing." {
        DIR_SEL[7] "Faces backwards." SEND_SHUTDOWN[6] clears "Sends the SHUTDOWN tone."
        SEND_WAKE[5] clears "Sends the WAKE tone."
        SEND_SLPTOACT[4] clears "Sends the SLPTOACT tone."
        GOTO_SHUTDOWN[3] clears "Enters SHUTDOWN." GOTO_SLEEP[2] clears "Enters SLEEP."
        SOFT_RESET[1] clears "Resets the device." ADD_WRITE_EN[0] clears "Takes the next address."
    }
    0x0106 ReadWrite Control2(u8) CONTROL2 "Enables and triggers. Every write must repeat the enables." {
        VPTAT_EN[7] "Enables VPTAT." DAISY_CHAIN_CTRL_EN[6] "The register rules a base's ports."
        BAL_GO[5] clears "Starts balancing." TSREF_EN[4] "Enables TSREF." OTUT_EN[3] "Enables OTUT."
        OVUV_EN[2] "Enables OVUV." AUX_ADC_GO[1] clears "Starts the AUX ADC."
        CELL_ADC_GO[0] clears "Starts the CELL ADC."
    }
    0x0107 ReadWrite OtpProgCtrl(u8) OTP_PROG_CTRL "Burns the OTP." {
        PAGESEL[1] "Page 2." PROG_GO[0] clears "Burns the page."
    }
    0x0108 ReadWrite GpioOut(u8) GPIO_OUT "The output levels." {
        GPIO6[5] "GPIO6." GPIO5[4] "GPIO5." GPIO4[3] "GPIO4." GPIO3[2] "GPIO3." GPIO2[1] "GPIO2."
        GPIO1[0] "GPIO1."
    }
    0x0109 ReadWrite CellAdcCtrl(u8) CELL_ADC_CTRL "The cells to convert." {
        CELL6_EN[5] "Cell 6." CELL5_EN[4] "Cell 5." CELL4_EN[3] "Cell 4." CELL3_EN[2] "Cell 3."
        CELL2_EN[1] "Cell 2." CELL1_EN[0] "Cell 1."
    }
    0x010A ReadWrite AuxAdcCtrl1(u8) AUX_ADC_CTRL1 "The AUX inputs to convert." {
        GPIO4_EN[7] "GPIO4." GPIO3_EN[6] "GPIO3." GPIO2_EN[5] "GPIO2." GPIO1_EN[4] "GPIO1."
        AVDD_EN[3] "Enables AVDD." ZERO_EN[2] "Enables ZERO." REF2_EN[1] "Enables REF2."
        BAT_EN[0] "Enables BAT."
    }
    0x010B ReadWrite AuxAdcCtrl2(u8) AUX_ADC_CTRL2 "The AUX inputs to convert." {
        TWARN_PTAT_EN[7] "Enables TWARN_PTAT." UT_DAC_EN[6] "Enables UT_DAC."
        OT_DAC_EN[5] "Enables OT_DAC." UV_DAC_EN[4] "Enables UV_DAC." OV_DAC_EN[3] "Enables OV_DAC."
        REF3_EN[2] "Enables REF3." GPIO6_EN[1] "GPIO6." GPIO5_EN[0] "GPIO5."
    }
    0x010C ReadWrite AuxAdcCtrl3(u8) AUX_ADC_CTRL3 "The AUX inputs to convert." {
        AVAO_REF_EN[3] "Enables AVAO_REF." CVDD_EN[2] "Enables CVDD." TSREF_EN[1] "Enables TSREF."
        DVDD_EN[0] "Enables DVDD."
    }
    0x010D ReadWrite CbConfig(u8) CB_CONFIG "How to balance." {
        DUTY_UNIT[7] "Seconds, not minutes." DUTY[6:3] "Half a turn's length."
        FLTSTOP[2] "An unmasked fault ends it."
        SEQ[1:0] "Odd, even, odd then even, or even then odd."
    }
    0x010E ReadWrite CbCell1Ctrl(u8) CB_CELL1_CTRL "The balancing timer of cell 1." {
        TIME_UNIT[7] "Seconds, not minutes." TIME[6:0] "The time; 0 skips the cell."
    }
    0x010F ReadWrite CbCell2Ctrl(u8) CB_CELL2_CTRL "The balancing timer of cell 2." {
        TIME_UNIT[7] "Seconds, not minutes." TIME[6:0] "The time; 0 skips the cell."
    }
    0x0110 ReadWrite CbCell3Ctrl(u8) CB_CELL3_CTRL "The balancing timer of cell 3." {
        TIME_UNIT[7] "Seconds, not minutes." TIME[6:0] "The time; 0 skips the cell."
    }
    0x0111 ReadWrite CbCell4Ctrl(u8) CB_CELL4_CTRL "The balancing timer of cell 4." {
        TIME_UNIT[7] "Seconds, not minutes." TIME[6:0] "The time; 0 skips the cell."
    }
    0x0112 ReadWrite CbCell5Ctrl(u8) CB_CELL5_CTRL "The balancing timer of cell 5." {
        TIME_UNIT[7] "Seconds, not minutes." TIME[6:0] "The time; 0 skips the cell."
    }
    0x0113 ReadWrite CbCell6Ctrl(u8) CB_CELL6_CTRL "The balancing timer of cell 6." {
        TIME_UNIT[7] "Seconds, not minutes." TIME[6:0] "The time; 0 skips the cell."
    }
    0x0114 ReadWrite CbDoneThresh(u8) CB_DONE_THRESH "Where balancing ends: 2.8 V and 25 mV a step, up to 4.3 V." {
        ENABLE[6] "Turns it on." THRESH[5:0] "The threshold."
    }
    0x0115 ReadWrite CbSwEn(u8) CB_SW_EN "Pause, and manual switches." {
        SW_EN[7] "Takes the manual switches over." CB_PAUSE[6] "Balancing is paused."
        CELL6_EN[5] "Cell 6." CELL5_EN[4] "Cell 5." CELL4_EN[3] "Cell 4." CELL3_EN[2] "Cell 3."
        CELL2_EN[1] "Cell 2." CELL1_EN[0] "Cell 1."
    }
    0x0116 ReadWrite DiagCtrl1(u8) DIAG_CTRL1 "Diagnostic controls." {
        LPF_FLT_INJ[7] "Injects the LPF fault." AUXDIG_FLT_INJ[6] "Injects the AUXDIG fault."
        SPI_LOOPBACK[5] "Loops SPI back." FLIP_TR_CRC[4] "Inverts the responses' CRC."
        OVUV_MODE[3:2] "How OVUV scans." OTUT_MODE[1:0] "How OTUT scans."
    }
    0x0117 ReadWrite DiagCtrl2(u8) DIAG_CTRL2 "Diagnostic controls." {
        AUX_CELL_SEL_EN[6] "Connects the cell, and suspends OV and UV."
        AUX_GPIO_SEL[5:3] "The GPIO to convert." AUX_CELL_SEL[2:0] "The CELL to convert."
    }
    0x0118 ReadWrite DiagCtrl3(u8) DIAG_CTRL3 "Diagnostic controls." {
        PUPD_GP4_EN[7:6] "Test pulls on GPIO4." PUPD_GP3_EN[5:4] "Test pulls on GPIO3."
        PUPD_GP2_EN[3:2] "Test pulls on GPIO2." PUPD_GP1_EN[1:0] "Test pulls on GPIO1."
    }
    0x0119 ReadWrite DiagCtrl4(u8) DIAG_CTRL4 "Diagnostic controls." {
        VCFILTSEL[6] "Diagnostic filter selection."
        CELUSEL[5] "Selection for the uncorrected cell data."
        AUXUSEL[4] "Selection for the uncorrected AUX data." PUPD_GP6_EN[3:2] "Test pulls on GPIO6."
        PUPD_GP5_EN[1:0] "Test pulls on GPIO5."
    }
    0x011A ReadWrite VcCsCtrl(u8) VC_CS_CTRL "Test currents on the VC pins." {
        VC6_CS_EN[6] "The current on VC6." VC5_CS_EN[5] "The current on VC5."
        VC4_CS_EN[4] "The current on VC4." VC3_CS_EN[3] "The current on VC3."
        VC2_CS_EN[2] "The current on VC2." VC1_CS_EN[1] "The current on VC1."
        VC0_CS_EN[0] "The current on VC0."
    }
    0x011B ReadWrite CbCsCtrl(u8) CB_CS_CTRL "Test currents on the CB pins." {
        CB6_CS_EN[6] "The current on CB6." CB5_CS_EN[5] "The current on CB5."
        CB4_CS_EN[4] "The current on CB4." CB3_CS_EN[3] "The current on CB3."
        CB2_CS_EN[2] "The current on CB2." CB1_CS_EN[1] "The current on CB1."
        CB0_CS_EN[0] "The current on CB0."
    }
    0x011C ReadWrite CbvcCompCtrl(u8) CBVC_COMP_CTRL "The balancing switches to check." {
        CELL6_EN[5] "Cell 6." CELL5_EN[4] "Cell 5." CELL4_EN[3] "Cell 4." CELL3_EN[2] "Cell 3."
        CELL2_EN[1] "Cell 2." CELL1_EN[0] "Cell 1."
    }
    0x011D ReadWrite EccTest(u8) ECC_TEST "The ECC test." {
        DED_SEC[3] "The kind of error." MANUAL_AUTO[2] "The source of the data."
        ENC_DEC[1] "Encoder or decoder." ENABLE[0] "Turns it on."
    }
    0x011E ReadWrite EccDatain0(u8) ECC_DATAIN0 "Input of the ECC test." { DATA[7:0] "The data." }
    0x011F ReadWrite EccDatain1(u8) ECC_DATAIN1 "Input of the ECC test." { DATA[7:0] "The data." }
    0x0120 ReadWrite EccDatain2(u8) ECC_DATAIN2 "Input of the ECC test." { DATA[7:0] "The data." }
    0x0121 ReadWrite EccDatain3(u8) ECC_DATAIN3 "Input of the ECC test." { DATA[7:0] "The data." }
    0x0122 ReadWrite EccDatain4(u8) ECC_DATAIN4 "Input of the ECC test." { DATA[7:0] "The data." }
    0x0123 ReadWrite EccDatain5(u8) ECC_DATAIN5 "Input of the ECC test." { DATA[7:0] "The data." }
    0x0124 ReadWrite EccDatain6(u8) ECC_DATAIN6 "Input of the ECC test." { DATA[7:0] "The data." }
    0x0125 ReadWrite EccDatain7(u8) ECC_DATAIN7 "Input of the ECC test." { DATA[7:0] "The data." }
    0x0126 ReadWrite EccDatain8(u8) ECC_DATAIN8 "Input of the ECC test." { DATA[7:0] "The data." }
    0x0150 WriteOnly OtpProgUnlock2a(u8) OTP_PROG_UNLOCK2A "A byte of the OTP's key." {
        UNLOCK[7:0] "The key, or that it was accepted."
    }
    0x0151 WriteOnly OtpProgUnlock2b(u8) OTP_PROG_UNLOCK2B "A byte of the OTP's key." {
        UNLOCK[7:0] "The key, or that it was accepted."
    }
    0x0152 WriteOnly OtpProgUnlock2c(u8) OTP_PROG_UNLOCK2C "A byte of the OTP's key." {
        UNLOCK[7:0] "The key, or that it was accepted."
    }
    0x0153 WriteOnly OtpProgUnlock2d(u8) OTP_PROG_UNLOCK2D "A byte of the OTP's key." {
        UNLOCK[7:0] "The key, or that it was accepted."
    }
    0x0154 ReadWrite SpiCfg(u8) SPI_CFG "The SPI controller's mode." {
        CPOL[6] "The clock's polarity." CPHA[5] "The clock's phase."
        SS_STAT[4] "The select line's level." SPI_EN[3] "Enables SPI."
        NUMBITS[2:0] "The length; 0 is 8 bits."
    }
    0x0155 ReadWrite SpiTx(u8) SPI_TX "The SPI data to send." { DATA[7:0] "The data." }
    0x0156 WriteOnly SpiExe(u8) SPI_EXE "Starts an SPI transfer." { SPI_GO[0] clears "Starts it." }
}
