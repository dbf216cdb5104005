//! Status.

crate::registers::registers! {
    crate::Bq79606;
    0x0200 ReadOnly Partid(u8) PARTID "The revision." { REV[7:0] "1 is the first." }
    0x0204 ReadOnly DevStat(u8) DEV_STAT "The state of the ADCs and of balancing." {
        CRC_DONE[7] clears "CRC has finished." CB_DONE[6] "Balancing has finished."
        CB_PAUSE[5] "Balancing is paused." CB_RUN[4] "Balancing runs or is paused."
        AUX_STAT[3] "The AUX ADC converts." CELL_STAT[2] "The CELL ADC converts."
        DRDY_AUX[1] "The AUX results are ready." DRDY_CELL[0] "The CELL results are ready."
    }
    0x0205 ReadOnly LoopStat(u8) LOOP_STAT "Finished comparator rounds." {
        OTUT_BIST_DONE[3] clears "OTUT_BIST has finished."
        OVUV_BIST_DONE[2] clears "OVUV_BIST has finished."
        OTUT_LOOP_DONE[1] clears "OTUT_LOOP has finished."
        OVUV_LOOP_DONE[0] clears "OVUV_LOOP has finished."
    }
    0x0206 ReadOnly FaultSummary(u8) FAULT_SUMMARY "The kinds of unmasked fault." {
        OTP_FAULT[5] "Any OTP fault." SYS_FAULT[4] "Any SYS fault." COMM_FAULT[3] "Any COMM fault."
        GPIO_OTUT[2] "A temperature fault." CELL_OVUV[1] "A cell voltage fault."
        GPIO_FAULT[0] "Any GPIO fault."
    }
    0x0260 ReadOnly SpiRx(u8) SPI_RX "The SPI data received." { DATA[7:0] "The data." }
    0x0261 ReadOnly CbDone(u8) CB_DONE "The cells that have finished balancing." {
        ABORTFLT[6] "A fault ended it." CELL6[5] "Cell 6." CELL5[4] "Cell 5." CELL4[3] "Cell 4."
        CELL3[2] "Cell 3." CELL2[1] "Cell 2." CELL1[0] "Cell 1."
    }
    0x0262 ReadOnly GpioStat(u8) GPIO_STAT "The input levels." {
        GPIO6[5] "GPIO6." GPIO5[4] "GPIO5." GPIO4[3] "GPIO4." GPIO3[2] "GPIO3." GPIO2[1] "GPIO2."
        GPIO1[0] "GPIO1."
    }
    0x0263 ReadOnly CbvcCompStat(u8) CBVC_COMP_STAT "The switch check's result." {
        CELL6[5] "Cell 6." CELL5[4] "Cell 5." CELL4[3] "Cell 4." CELL3[2] "Cell 3."
        CELL2[1] "Cell 2." CELL1[0] "Cell 1."
    }
    0x0264 ReadOnly CbvcVclowStat(u8) CBVC_VCLOW_STAT "Cells too low for the switch check." {
        CELL6[5] "Cell 6." CELL5[4] "Cell 5." CELL4[3] "Cell 4." CELL3[2] "Cell 3."
        CELL2[1] "Cell 2." CELL1[0] "Cell 1."
    }
    0x0265 ReadOnly CommUartRcStat3(u8) COMM_UART_RC_STAT3 "Commands discarded on UART." {
        DISCARD[7:0] clears "The count."
    }
    0x0266 ReadOnly CommComlRcStat3(u8) COMM_COML_RC_STAT3 "Commands discarded on COML." {
        DISCARD[7:0] clears "The count."
    }
    0x0267 ReadOnly CommComhRrStat3(u8) COMM_COMH_RR_STAT3 "Responses discarded on COMH." {
        DISCARD[7:0] clears "The count."
    }
    0x0268 ReadOnly CommComlRrStat3(u8) COMM_COML_RR_STAT3 "Responses discarded on COML." {
        DISCARD[7:0] "The count."
    }
    0x0269 ReadOnly CommComhRcStat3(u8) COMM_COMH_RC_STAT3 "Commands discarded on COMH." {
        DISCARD[7:0] "The count."
    }
    0x026A ReadOnly CommUartRrStat3(u8) COMM_UART_RR_STAT3 "Responses discarded on UART." {
        DISCARD[7:0] "The count."
    }
    0x026B ReadOnly CommUartRcStat(u16) COMM_UART_RC_STAT1 COMM_UART_RC_STAT2 "Valid commands on UART."
    0x026D ReadOnly CommComlRcStat(u16) COMM_COML_RC_STAT1 COMM_COML_RC_STAT2 "Valid commands on COML."
    0x026F ReadOnly CommComhRrStat(u16) COMM_COMH_RR_STAT1 COMM_COMH_RR_STAT2 "Valid responses on COMH."
    0x0271 ReadOnly CommUartTrStat(u16) COMM_UART_TR_STAT1 COMM_UART_TR_STAT2 "Frames sent on UART."
    0x0273 ReadOnly CommComlTrStat(u16) COMM_COML_TR_STAT1 COMM_COML_TR_STAT2 "Frames sent on COML."
    0x0275 ReadOnly CommComhRcStat(u16) COMM_COMH_RC_STAT1 COMM_COMH_RC_STAT2 "Valid commands on COMH."
    0x0277 ReadOnly CommComlRrStat(u16) COMM_COML_RR_STAT1 COMM_COML_RR_STAT2 "Valid responses on COML."
    0x0279 ReadOnly CommComhTrStat(u16) COMM_COMH_TR_STAT1 COMM_COMH_TR_STAT2 "Frames sent on COMH."
    0x027B ReadOnly CommUartRrStat(u16) COMM_UART_RR_STAT1 COMM_UART_RR_STAT2 "Valid responses on UART."
    0x027D ReadOnly OtpProgStat(u8) OTP_PROG_STAT "How programming went." {
        UNLOCK[6] "The key, or that it was accepted." UVERR[5] "The programming voltage was low."
        OVERR[4] "The programming voltage was high." SUVERR[3] "The programming voltage was low."
        SOVERR[2] "The programming voltage was high." PROGERR[1] "Programming failed."
        DONE[0] "Programming finished."
    }
    0x027E ReadOnly OtpCust1Stat1(u8) OTP_CUST1_STAT1 "The state of OTP page 1." {
        LOADED[6] "It is in use." LOADWRN[5] "It loaded with a warning."
        LOADERR[4] "It failed to load." FMTERR[3] "It is malformed." PROGOK[2] "It is programmed."
        RETRY[1] "It may be tried again." FREE[0] "It is free."
    }
    0x027F ReadOnly OtpCust1Stat2(u8) OTP_CUST1_STAT2 "The state of OTP page 1." {
        TRY2[5] "Attempt 2 was made." UV2OK[4] "No UV in attempt 2." OV2OK[3] "No OV in attempt 2."
        TRY1[2] "Attempt 1 was made." UV1OK[1] "No UV in attempt 1." OV1OK[0] "No OV in attempt 1."
    }
    0x0280 ReadOnly OtpCust2Stat1(u8) OTP_CUST2_STAT1 "The state of OTP page 2." {
        LOADED[6] "It is in use." LOADWRN[5] "It loaded with a warning."
        LOADERR[4] "It failed to load." FMTERR[3] "It is malformed." PROGOK[2] "It is programmed."
        RETRY[1] "It may be tried again." FREE[0] "It is free."
    }
    0x0281 ReadOnly OtpCust2Stat2(u8) OTP_CUST2_STAT2 "The state of OTP page 2." {
        TRY2[5] "Attempt 2 was made." UV2OK[4] "No UV in attempt 2." OV2OK[3] "No OV in attempt 2."
        TRY1[2] "Attempt 1 was made." UV1OK[1] "No UV in attempt 1." OV1OK[0] "No OV in attempt 1."
    }
    0x0282 ReadOnly CbSwStat(u8) CB_SW_STAT "The switches that are on." {
        CELL6[5] "Cell 6." CELL5[4] "Cell 5." CELL4[3] "Cell 4." CELL3[2] "Cell 3."
        CELL2[1] "Cell 2." CELL1[0] "Cell 1."
    }
    0x02B0 ReadOnly EccDataout0(u8) ECC_DATAOUT0 "Output of the ECC test." { DATA[7:0] "The data." }
    0x02B1 ReadOnly EccDataout1(u8) ECC_DATAOUT1 "Output of the ECC test." { DATA[7:0] "The data." }
    0x02B2 ReadOnly EccDataout2(u8) ECC_DATAOUT2 "Output of the ECC test." { DATA[7:0] "The data." }
    0x02B3 ReadOnly EccDataout3(u8) ECC_DATAOUT3 "Output of the ECC test." { DATA[7:0] "The data." }
    0x02B4 ReadOnly EccDataout4(u8) ECC_DATAOUT4 "Output of the ECC test." { DATA[7:0] "The data." }
    0x02B5 ReadOnly EccDataout5(u8) ECC_DATAOUT5 "Output of the ECC test." { DATA[7:0] "The data." }
    0x02B6 ReadOnly EccDataout6(u8) ECC_DATAOUT6 "Output of the ECC test." { DATA[7:0] "The data." }
    0x02B7 ReadOnly EccDataout7(u8) ECC_DATAOUT7 "Output of the ECC test." { DATA[7:0] "The data." }
    0x02B8 ReadOnly EccDataout8(u8) ECC_DATAOUT8 "Output of the ECC test." { DATA[7:0] "The data." }
    0x02B9 ReadOnly SecBlk(u8) SEC_BLK "The OTP block with a corrected bit." {
        BLOCK[7:0] "Its number."
    }
    0x02BA ReadOnly DedBlk(u8) DED_BLK "The OTP block with two bad bits." {
        BLOCK[7:0] "Its number."
    }
    0x02BB ReadOnly DevAddStat(u8) DEV_ADD_STAT "The address in use." { ADD[5:0] "The address." }
    0x02BC ReadOnly CommStat(u8) COMM_STAT "The real baud rate, and tones under way." {
        COMH_TONEBUSY[3] "A tone is going out on COMH."
        COML_TONEBUSY[2] "A tone is going out on COML."
        BAUD_STAT[1:0] "125, 250, 500 or 1000 kbit/s."
    }
    0x02BD ReadOnly DaisyChainStat(u8) DAISY_CHAIN_STAT "The ports' real state." {
        HW_DRV[4] "The hardware overrides the register." COMLTX[3] "The COML transmitter."
        COMLRX[2] "The COML receiver." COMHTX[1] "The COMH transmitter."
        COMHRX[0] "The COMH receiver."
    }
    0x02E1 ReadOnly CustCrcRslt(u16) CUST_CRC_RSLTH CUST_CRC_RSLTL "The chip's CRC of the settings, in wire order."
}
