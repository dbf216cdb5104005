//! Latched faults.

crate::registers::registers! {
    crate::Bq79606;
    0x0201 ReadOnly SysFault1(u8) SYS_FAULT1 "System faults." {
        TWARN[6] "The die is hot." CTS[4] "The short time-out ended."
        TSD[3] "A thermal shutdown happened." AVDD_REFUV_DRST[2] "Low AVDD_REF caused a reset."
        AVAO_REF_OV[1] "AVAO_REF is high." DRST[0] "A reset happened."
    }
    0x0202 ReadOnly SysFault2(u8) SYS_FAULT2 "System faults." {
        SHTDWN_REC[7] "Back from a hardware shutdown." CVSS_OPEN[6] "CVSS is open."
        DVSS_OPEN[5] "DVSS is open." AVDD_OSC[4] "AVDD oscillates." TSREF_OSC[3] "TSREF oscillates."
        REF1_OSC[2] "REF1 oscillates." FACT_CRC[1] "The factory CRC is wrong."
        CUST_CRC[0] "The customer CRC is wrong."
    }
    0x0203 ReadOnly SysFault3(u8) SYS_FAULT3 "System faults." {
        AUX_FILT[6] "The redundant AUX filter disagrees."
        LP_FILT[5] "The redundant LP filter disagrees." VIOUV[4] "VIO is low."
        CB_VDONE[3] "The done comparator failed its test." LFO[2] "The slow oscillator."
        SEC_DETECT[1] "An OTP bit was corrected." DED_DETECT[0] "Two OTP bits are bad."
    }
    0x0290 ReadOnly GpioFault(u8) GPIO_FAULT "The latched GPIO faults." {
        GPIO6[5] "GPIO6." GPIO5[4] "GPIO5." GPIO4[3] "GPIO4." GPIO3[2] "GPIO3." GPIO2[1] "GPIO2."
        GPIO1[0] "GPIO1."
    }
    0x0291 ReadOnly UvFault(u8) UV_FAULT "The latched UV faults." {
        CELL6[5] "Cell 6." CELL5[4] "Cell 5." CELL4[3] "Cell 4." CELL3[2] "Cell 3."
        CELL2[1] "Cell 2." CELL1[0] "Cell 1."
    }
    0x0292 ReadOnly OvFault(u8) OV_FAULT "The latched OV faults." {
        CELL6[5] "Cell 6." CELL5[4] "Cell 5." CELL4[3] "Cell 4." CELL3[2] "Cell 3."
        CELL2[1] "Cell 2." CELL1[0] "Cell 1."
    }
    0x0293 ReadOnly UtFault(u8) UT_FAULT "The latched UT faults." {
        GPIO6[5] "GPIO6." GPIO5[4] "GPIO5." GPIO4[3] "GPIO4." GPIO3[2] "GPIO3." GPIO2[1] "GPIO2."
        GPIO1[0] "GPIO1."
    }
    0x0294 ReadOnly OtFault(u8) OT_FAULT "The latched OT faults." {
        GPIO6[5] "GPIO6." GPIO5[4] "GPIO5." GPIO4[3] "GPIO4." GPIO3[2] "GPIO3." GPIO2[1] "GPIO2."
        GPIO1[0] "GPIO1."
    }
    0x0295 ReadOnly ToneFault(u8) TONE_FAULT "The latched TONE faults." {
        FF_REC[2] "A fault tone came." HB_FAIL[1] "The heartbeat is missing."
        HB_FAST[0] "The heartbeat is too fast."
    }
    0x0296 ReadOnly CommUartFault(u8) COMM_UART_FAULT "The latched COMM_UART faults." {
        COMMCLR_DET[2] "A comm clear came." COMMRST_DET[1] "A comm reset came."
        STOP[0] "A bad stop bit."
    }
    0x0297 ReadOnly CommUartRcFault(u8) COMM_UART_RC_FAULT "Faults in commands on UART." {
        IERR[5] "A bad first byte." TXDIS[4] "The transmitter was off."
        SOF[3] "A frame began within another." BERR[2] "A bad byte." UNEXP[1] "Wrong port or kind."
        CRC[0] "A bad CRC."
    }
    0x0298 ReadOnly CommUartRrFault(u8) COMM_UART_RR_FAULT "Faults in responses on UART." {
        SOF[3] "A frame began within another." BERR[2] "A bad byte." CRC[0] "A bad CRC."
    }
    0x0299 ReadOnly CommUartTrFault(u8) COMM_UART_TR_FAULT "Faults in sending on UART." {
        SOF[1] "A frame began within another." WAIT[0] "Cancelled while waiting."
    }
    0x029A ReadOnly CommComhFault(u8) COMM_COMH_FAULT "The latched COMM_COMH faults." {
        BERR[5] "A bad byte." DATA_MISS[4] "Data are missing."
        DATA_ORDER[3] "Data are out of order." SYNC2[2] "Bad synchronisation."
        SYNC1[1] "Bad synchronisation." BIT[0] "A bad bit."
    }
    0x029B ReadOnly CommComhRcFault(u8) COMM_COMH_RC_FAULT "Faults in commands on COMH." {
        IERR[5] "A bad first byte." TXDIS[4] "The transmitter was off."
        SOF[3] "A frame began within another." BERR[2] "A bad byte." UNEXP[1] "Wrong port or kind."
        CRC[0] "A bad CRC."
    }
    0x029C ReadOnly CommComhRrFault(u8) COMM_COMH_RR_FAULT "Faults in responses on COMH." {
        TXDIS[4] "The transmitter was off." SOF[3] "A frame began within another."
        BERR[2] "A bad byte." UNEXP[1] "Wrong port or kind." CRC[0] "A bad CRC."
    }
    0x029D ReadOnly CommComhTrFault(u8) COMM_COMH_TR_FAULT "Faults in sending on COMH." {
        WAIT[0] "Cancelled while waiting."
    }
    0x029E ReadOnly CommComlFault(u8) COMM_COML_FAULT "The latched COMM_COML faults." {
        BERR[5] "A bad byte." DATA_MISS[4] "Data are missing."
        DATA_ORDER[3] "Data are out of order." SYNC2[2] "Bad synchronisation."
        SYNC1[1] "Bad synchronisation." BIT[0] "A bad bit."
    }
    0x029F ReadOnly CommComlRcFault(u8) COMM_COML_RC_FAULT "Faults in commands on COML." {
        IERR[5] "A bad first byte." TXDIS[4] "The transmitter was off."
        SOF[3] "A frame began within another." BERR[2] "A bad byte." UNEXP[1] "Wrong port or kind."
        CRC[0] "A bad CRC."
    }
    0x02A0 ReadOnly CommComlRrFault(u8) COMM_COML_RR_FAULT "Faults in responses on COML." {
        TXDIS[4] "The transmitter was off." SOF[3] "A frame began within another."
        BERR[2] "A bad byte." UNEXP[1] "Wrong port or kind." CRC[0] "A bad CRC."
    }
    0x02A1 ReadOnly CommComlTrFault(u8) COMM_COML_TR_FAULT "Faults in sending on COML." {
        WAIT[0] "Cancelled while waiting."
    }
    0x02A2 ReadOnly OtpFault(u8) OTP_FAULT "The latched OTP faults." {
        CUSTLDERR[2] "The CUST OTP failed to load." FACTLDERR[1] "The FACT OTP failed to load."
        GBLOVERR[0] "Overvoltage on the OTP."
    }
    0x02A3 ReadOnly RailFault(u8) RAIL_FAULT "The latched RAIL faults." {
        AVDD_REFUV[7] "AVDD_REF is low." TSREFOV[6] "TSREF is high." TSREFUV[5] "TSREF is low."
        VLDOOV[4] "VLDO is high." CVDDUV[3] "CVDD is low." DVDDOV[2] "DVDD is high."
        AVDDOV[1] "AVDD is high." AVDDUV_DRST[0] "Low AVDD caused a reset."
    }
    0x02A4 ReadOnly OvuvBistFault(u8) OVUV_BIST_FAULT "The latched OVUV_BIST faults." {
        OVCOMP[1] "The OV comparator." UVCOMP[0] "The UV comparator."
    }
    0x02A5 ReadOnly OtutBistFault(u8) OTUT_BIST_FAULT "The latched OTUT_BIST faults." {
        MUX6[7] "The multiplexer at GPIO6." MUX5[6] "The multiplexer at GPIO5."
        MUX4[5] "The multiplexer at GPIO4." MUX3[4] "The multiplexer at GPIO3."
        MUX2[3] "The multiplexer at GPIO2." MUX1[2] "The multiplexer at GPIO1."
        UTCOMP[1] "The UT comparator." OTCOMP[0] "The OT comparator."
    }
}
