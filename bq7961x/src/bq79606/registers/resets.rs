//! Fault resets.

crate::registers::registers! {
    crate::Bq79606;
    0x0127 WriteOnly GpioFltRst(u8) GPIO_FLT_RST "Resets for the GPIO faults." {
        GPIO6_RST[5] clears "Resets GPIO6." GPIO5_RST[4] clears "Resets GPIO5."
        GPIO4_RST[3] clears "Resets GPIO4." GPIO3_RST[2] clears "Resets GPIO3."
        GPIO2_RST[1] clears "Resets GPIO2." GPIO1_RST[0] clears "Resets GPIO1."
    }
    0x0128 WriteOnly UvFltRst(u8) UV_FLT_RST "Resets for the UV faults." {
        CELL6_RST[5] clears "Resets CELL6." CELL5_RST[4] clears "Resets CELL5."
        CELL4_RST[3] clears "Resets CELL4." CELL3_RST[2] clears "Resets CELL3."
        CELL2_RST[1] clears "Resets CELL2." CELL1_RST[0] clears "Resets CELL1."
    }
    0x0129 WriteOnly OvFltRst(u8) OV_FLT_RST "Resets for the OV faults." {
        CELL6_RST[5] clears "Resets CELL6." CELL5_RST[4] clears "Resets CELL5."
        CELL4_RST[3] clears "Resets CELL4." CELL3_RST[2] clears "Resets CELL3."
        CELL2_RST[1] clears "Resets CELL2." CELL1_RST[0] clears "Resets CELL1."
    }
    0x012A WriteOnly UtFltRst(u8) UT_FLT_RST "Resets for the UT faults." {
        GPIO6_RST[5] clears "Resets GPIO6." GPIO5_RST[4] clears "Resets GPIO5."
        GPIO4_RST[3] clears "Resets GPIO4." GPIO3_RST[2] clears "Resets GPIO3."
        GPIO2_RST[1] clears "Resets GPIO2." GPIO1_RST[0] clears "Resets GPIO1."
    }
    0x012B WriteOnly OtFltRst(u8) OT_FLT_RST "Resets for the OT faults." {
        GPIO6_RST[5] clears "Resets GPIO6." GPIO5_RST[4] clears "Resets GPIO5."
        GPIO4_RST[3] clears "Resets GPIO4." GPIO3_RST[2] clears "Resets GPIO3."
        GPIO2_RST[1] clears "Resets GPIO2." GPIO1_RST[0] clears "Resets GPIO1."
    }
    0x012C WriteOnly ToneFltRst(u8) TONE_FLT_RST "Resets for the TONE faults." {
        FF_REC_RST[2] clears "Resets FF_REC." HB_FAIL_RST[1] clears "Resets HB_FAIL."
        HB_FAST_RST[0] clears "Resets HB_FAST."
    }
    0x012D WriteOnly CommUartFltRst(u8) COMM_UART_FLT_RST "Resets for the COMM_UART faults." {
        COMMCLR_RST[2] clears "Resets COMMCLR." COMMRST_RST[1] clears "Resets COMMRST."
        STOP_RST[0] clears "Resets STOP."
    }
    0x012E WriteOnly CommUartRcFltRst(u8) COMM_UART_RC_FLT_RST "Resets for the COMM_UART_RC faults." {
        IERR_RST[5] clears "Resets IERR." TXDIS_RST[4] clears "Resets TXDIS."
        SOF_RST[3] clears "Resets SOF." BERR_RST[2] clears "Resets BERR."
        UNEXP_RST[1] clears "Resets UNEXP." CRC_RST[0] clears "Resets CRC."
    }
    0x012F WriteOnly CommUartRrFltRst(u8) COMM_UART_RR_FLT_RST "Resets for the COMM_UART_RR faults." {
        SOF_RST[3] clears "Resets SOF." BERR_RST[2] clears "Resets BERR."
        CRC_RST[0] clears "Resets CRC."
    }
    0x0130 WriteOnly CommUartTrFltRst(u8) COMM_UART_TR_FLT_RST "Resets for the COMM_UART_TR faults." {
        SOF_RST[1] clears "Resets SOF." WAIT_RST[0] clears "Resets WAIT."
    }
    0x0131 WriteOnly CommComhFltRst(u8) COMM_COMH_FLT_RST "Resets for the COMM_COMH faults." {
        BERR_RST[5] clears "Resets BERR." DATA_MISS_RST[4] clears "Resets DATA_MISS."
        DATA_ORDER_RST[3] clears "Resets DATA_ORDER." SYNC2_RST[2] clears "Resets SYNC2."
        SYNC1_RST[1] clears "Resets SYNC1." BIT_RST[0] clears "Resets BIT."
    }
    0x0132 WriteOnly CommComhRcFltRst(u8) COMM_COMH_RC_FLT_RST "Resets for the COMM_COMH_RC faults." {
        IERR_RST[5] clears "Resets IERR." TXDIS_RST[4] clears "Resets TXDIS."
        SOF_RST[3] clears "Resets SOF." BERR_RST[2] clears "Resets BERR."
        UNEXP_RST[1] clears "Resets UNEXP." CRC_RST[0] clears "Resets CRC."
    }
    0x0133 WriteOnly CommComhRrFltRst(u8) COMM_COMH_RR_FLT_RST "Resets for the COMM_COMH_RR faults." {
        TXDIS_RST[4] clears "Resets TXDIS." SOF_RST[3] clears "Resets SOF."
        BERR_RST[2] clears "Resets BERR." UNEXP_RST[1] clears "Resets UNEXP."
        CRC_RST[0] clears "Resets CRC."
    }
    0x0134 WriteOnly CommComhTrFltRst(u8) COMM_COMH_TR_FLT_RST "Resets for the COMM_COMH_TR faults." {
        WAIT_RST[0] clears "Resets WAIT."
    }
    0x0135 WriteOnly CommComlFltRst(u8) COMM_COML_FLT_RST "Resets for the COMM_COML faults." {
        BERR_RST[5] clears "Resets BERR." DATA_MISS_RST[4] clears "Resets DATA_MISS."
        DATA_ORDER_RST[3] clears "Resets DATA_ORDER." SYNC2_RST[2] clears "Resets SYNC2."
        SYNC1_RST[1] clears "Resets SYNC1." BIT_RST[0] clears "Resets BIT."
    }
    0x0136 WriteOnly CommComlRcFltRst(u8) COMM_COML_RC_FLT_RST "Resets for the COMM_COML_RC faults." {
        IERR_RST[5] clears "Resets IERR." TXDIS_RST[4] clears "Resets TXDIS."
        SOF_RST[3] clears "Resets SOF." BERR_RST[2] clears "Resets BERR."
        UNEXP_RST[1] clears "Resets UNEXP." CRC_RST[0] clears "Resets CRC."
    }
    0x0137 WriteOnly CommComlRrFltRst(u8) COMM_COML_RR_FLT_RST "Resets for the COMM_COML_RR faults." {
        TXDIS_RST[4] clears "Resets TXDIS." SOF_RST[3] clears "Resets SOF."
        BERR_RST[2] clears "Resets BERR." UNEXP_RST[1] clears "Resets UNEXP."
        CRC_RST[0] clears "Resets CRC."
    }
    0x0138 WriteOnly CommComlTrFltRst(u8) COMM_COML_TR_FLT_RST "Resets for the COMM_COML_TR faults." {
        WAIT_RST[0] clears "Resets WAIT."
    }
    0x0139 WriteOnly OtpFltRst(u8) OTP_FLT_RST "Resets for the OTP faults." {
        CUSTLDERR_RST[2] clears "Resets CUSTLDERR." FACTLDERR_RST[1] clears "Resets FACTLDERR."
        GBLOVERR_RST[0] clears "Resets GBLOVERR."
    }
    0x013A WriteOnly RailFltRst(u8) RAIL_FLT_RST "Resets for the RAIL faults." {
        AVDD_REFUV_RST[7] clears "Resets AVDD_REFUV." TSREFOV_RST[6] clears "Resets TSREFOV."
        TSREFUV_RST[5] clears "Resets TSREFUV." VLDOOV_RST[4] clears "Resets VLDOOV."
        CVDDUV_RST[3] clears "Resets CVDDUV." DVDDOV_RST[2] clears "Resets DVDDOV."
        AVDDOV_RST[1] clears "Resets AVDDOV." AVDDUV_DRST_RST[0] clears "Resets AVDDUV_DRST."
    }
    0x013B WriteOnly SysFlt1Rst(u8) SYS_FLT1_RST "Resets for the SYS_FLT1 faults." {
        TWARN_RST[6] clears "Resets TWARN." CTS_RST[4] clears "Resets CTS."
        TSD_RST[3] clears "Resets TSD." AVDD_REFUV_DRST_RST[2] clears "Resets AVDD_REFUV_DRST."
        AVAO_REF_OV_RST[1] clears "Resets AVAO_REF_OV." DRST_RST[0] clears "Resets DRST."
    }
    0x013C WriteOnly SysFlt2Rst(u8) SYS_FLT2_RST "Resets for the SYS_FLT2 faults." {
        SHTDWN_REC_RST[7] clears "Resets SHTDWN_REC." CVSS_OPEN_RST[6] clears "Resets CVSS_OPEN."
        DVSS_OPEN_RST[5] clears "Resets DVSS_OPEN." AVDD_OSC_RST[4] clears "Resets AVDD_OSC."
        TSREF_OSC_RST[3] clears "Resets TSREF_OSC." REF1_OSC_RST[2] clears "Resets REF1_OSC."
        FACT_CRC_RST[1] clears "Resets FACT_CRC." CUST_CRC_RST[0] clears "Resets CUST_CRC."
    }
    0x013D WriteOnly SysFlt3Rst(u8) SYS_FLT3_RST "Resets for the SYS_FLT3 faults." {
        AUX_FILT_RST[6] clears "Resets AUX_FILT." LP_FILT_RST[5] clears "Resets LP_FILT."
        VIOUV_RST[4] clears "Resets VIOUV." CB_VDONE_RST[3] clears "Resets CB_VDONE."
        LFO_RST[2] clears "Resets LFO." SEC_DET_RST[1] clears "Resets SEC_DET."
        DED_DET_RST[0] clears "Resets DED_DET."
    }
    0x013E WriteOnly OvuvBistFltRst(u8) OVUV_BIST_FLT_RST "Resets for the OVUV_BIST faults." {
        OVCOMP_RST[1] clears "Resets OVCOMP." UVCOMP_RST[0] clears "Resets UVCOMP."
    }
    0x013F WriteOnly OtutBistFltRst(u8) OTUT_BIST_FLT_RST "Resets for the OTUT_BIST faults." {
        MUX6_RST[7] clears "Resets MUX6." MUX5_RST[6] clears "Resets MUX5."
        MUX4_RST[5] clears "Resets MUX4." MUX3_RST[4] clears "Resets MUX3."
        MUX2_RST[3] clears "Resets MUX2." MUX1_RST[2] clears "Resets MUX1."
        UTCOMP_RST[1] clears "Resets UTCOMP." OTCOMP_RST[0] clears "Resets OTCOMP."
    }
}
