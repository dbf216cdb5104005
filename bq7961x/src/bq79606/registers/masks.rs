//! Fault masks.

crate::registers::registers! {
    crate::Bq79606;
    0x0002 Nvm GpioFltMsk(u8) GPIO_FLT_MSK "Masks for the GPIO faults." {
        GPIO6_MSK[5] "Masks GPIO6." GPIO5_MSK[4] "Masks GPIO5." GPIO4_MSK[3] "Masks GPIO4."
        GPIO3_MSK[2] "Masks GPIO3." GPIO2_MSK[1] "Masks GPIO2." GPIO1_MSK[0] "Masks GPIO1."
    }
    0x0003 Nvm UvFltMsk(u8) UV_FLT_MSK "Masks for the UV faults." {
        CELL6_MSK[5] "Masks CELL6." CELL5_MSK[4] "Masks CELL5." CELL4_MSK[3] "Masks CELL4."
        CELL3_MSK[2] "Masks CELL3." CELL2_MSK[1] "Masks CELL2." CELL1_MSK[0] "Masks CELL1."
    }
    0x0004 Nvm OvFltMsk(u8) OV_FLT_MSK "Masks for the OV faults." {
        CELL6_MSK[5] "Masks CELL6." CELL5_MSK[4] "Masks CELL5." CELL4_MSK[3] "Masks CELL4."
        CELL3_MSK[2] "Masks CELL3." CELL2_MSK[1] "Masks CELL2." CELL1_MSK[0] "Masks CELL1."
    }
    0x0005 Nvm UtFltMsk(u8) UT_FLT_MSK "Masks for the UT faults." {
        GPIO6_MSK[5] "Masks GPIO6." GPIO5_MSK[4] "Masks GPIO5." GPIO4_MSK[3] "Masks GPIO4."
        GPIO3_MSK[2] "Masks GPIO3." GPIO2_MSK[1] "Masks GPIO2." GPIO1_MSK[0] "Masks GPIO1."
    }
    0x0006 Nvm OtFltMsk(u8) OT_FLT_MSK "Masks for the OT faults." {
        GPIO6_MSK[5] "Masks GPIO6." GPIO5_MSK[4] "Masks GPIO5." GPIO4_MSK[3] "Masks GPIO4."
        GPIO3_MSK[2] "Masks GPIO3." GPIO2_MSK[1] "Masks GPIO2." GPIO1_MSK[0] "Masks GPIO1."
    }
    0x0007 Nvm ToneFltMsk(u8) TONE_FLT_MSK "Masks for the TONE faults." {
        FF_REC_MSK[2] "Masks FF_REC." HB_FAIL_MSK[1] "Masks HB_FAIL."
        HB_FAST_MSK[0] "Masks HB_FAST."
    }
    0x0008 Nvm CommUartFltMsk(u8) COMM_UART_FLT_MSK "Masks for the COMM_UART faults." {
        COMMCLR_MSK[2] "Masks COMMCLR." COMMRST_MSK[1] "Masks COMMRST." STOP_MSK[0] "Masks STOP."
    }
    0x0009 Nvm CommUartRcFltMsk(u8) COMM_UART_RC_FLT_MSK "Masks for the COMM_UART_RC faults." {
        IERR_MSK[5] "Masks IERR." TXDIS_MSK[4] "Masks TXDIS." SOF_MSK[3] "Masks SOF."
        BERR_MSK[2] "Masks BERR." UNEXP_MSK[1] "Masks UNEXP." CRC_MSK[0] "Masks CRC."
    }
    0x000A Nvm CommUartRrFltMsk(u8) COMM_UART_RR_FLT_MSK "Masks for the COMM_UART_RR faults." {
        SOF_MSK[3] "Masks SOF." BERR_MSK[2] "Masks BERR." CRC_MSK[0] "Masks CRC."
    }
    0x000B Nvm CommUartTrFltMsk(u8) COMM_UART_TR_FLT_MSK "Masks for the COMM_UART_TR faults." {
        SOF_MSK[1] "Masks SOF." WAIT_MSK[0] "Masks WAIT."
    }
    0x000C Nvm CommComhFltMsk(u8) COMM_COMH_FLT_MSK "Masks for the COMM_COMH faults." {
        BERR_MSK[5] "Masks BERR." DATA_MISS_MSK[4] "Masks DATA_MISS."
        DATA_ORDER_MSK[3] "Masks DATA_ORDER." SYNC2_MSK[2] "Masks SYNC2."
        SYNC1_MSK[1] "Masks SYNC1." BIT_MSK[0] "Masks BIT."
    }
    0x000D Nvm CommComhRcFltMsk(u8) COMM_COMH_RC_FLT_MSK "Masks for the COMM_COMH_RC faults." {
        IERR_MSK[5] "Masks IERR." TXDIS_MSK[4] "Masks TXDIS." SOF_MSK[3] "Masks SOF."
        BERR_MSK[2] "Masks BERR." UNEXP_MSK[1] "Masks UNEXP." CRC_MSK[0] "Masks CRC."
    }
    0x000E Nvm CommComhRrFltMsk(u8) COMM_COMH_RR_FLT_MSK "Masks for the COMM_COMH_RR faults." {
        TXDIS_MSK[4] "Masks TXDIS." SOF_MSK[3] "Masks SOF." BERR_MSK[2] "Masks BERR."
        UNEXP_MSK[1] "Masks UNEXP." CRC_MSK[0] "Masks CRC."
    }
    0x000F Nvm CommComhTrFltMsk(u8) COMM_COMH_TR_FLT_MSK "Masks for the COMM_COMH_TR faults." {
        WAIT_MSK[0] "Masks WAIT."
    }
    0x0010 Nvm CommComlFltMsk(u8) COMM_COML_FLT_MSK "Masks for the COMM_COML faults." {
        BERR_MSK[5] "Masks BERR." DATA_MISS_MSK[4] "Masks DATA_MISS."
        DATA_ORDER_MSK[3] "Masks DATA_ORDER." SYNC2_MSK[2] "Masks SYNC2."
        SYNC1_MSK[1] "Masks SYNC1." BIT_MSK[0] "Masks BIT."
    }
    0x0011 Nvm CommComlRcFltMsk(u8) COMM_COML_RC_FLT_MSK "Masks for the COMM_COML_RC faults." {
        IERR_MSK[5] "Masks IERR." TXDIS_MSK[4] "Masks TXDIS." SOF_MSK[3] "Masks SOF."
        BERR_MSK[2] "Masks BERR." UNEXP_MSK[1] "Masks UNEXP." CRC_MSK[0] "Masks CRC."
    }
    0x0012 Nvm CommComlRrFltMsk(u8) COMM_COML_RR_FLT_MSK "Masks for the COMM_COML_RR faults." {
        TXDIS_MSK[4] "Masks TXDIS." SOF_MSK[3] "Masks SOF." BERR_MSK[2] "Masks BERR."
        UNEXP_MSK[1] "Masks UNEXP." CRC_MSK[0] "Masks CRC."
    }
    0x0013 Nvm CommComlTrFltMsk(u8) COMM_COML_TR_FLT_MSK "Masks for the COMM_COML_TR faults." {
        WAIT_MSK[0] "Masks WAIT."
    }
    0x0014 Nvm OtpFltMsk(u8) OTP_FLT_MSK "Masks for the OTP faults." {
        CUSTLDERR_MSK[2] "Masks CUSTLDERR." FACTLDERR_MSK[1] "Masks FACTLDERR."
        GBLOVERR_MSK[0] "Masks GBLOVERR."
    }
    0x0015 Nvm RailFltMsk(u8) RAIL_FLT_MSK "Masks for the RAIL faults." {
        AVDD_REFUV_MSK[7] "Masks AVDD_REFUV." TSREFOV_MSK[6] "Masks TSREFOV."
        TSREFUV_MSK[5] "Masks TSREFUV." VLDOOV_MSK[4] "Masks VLDOOV." CVDDUV_MSK[3] "Masks CVDDUV."
        DVDDOV_MSK[2] "Masks DVDDOV." AVDDOV_MSK[1] "Masks AVDDOV."
        AVDDUV_DRST_MSK[0] "Masks AVDDUV_DRST."
    }
    0x0016 Nvm SysFlt1FltMsk(u8) SYS_FLT1_FLT_MSK "Masks for the SYS_FLT1 faults." {
        TWARN_MSK[6] "Masks TWARN." CTS_MSK[4] "Masks CTS." TSD_MSK[3] "Masks TSD."
        AVDD_REFUV_DRST_MSK[2] "Masks AVDD_REFUV_DRST." AVAO_REF_OV_MSK[1] "Masks AVAO_REF_OV."
        DRST_MSK[0] "Masks DRST."
    }
    0x0017 Nvm SysFlt2FltMsk(u8) SYS_FLT2_FLT_MSK "Masks for the SYS_FLT2 faults." {
        SHTDWN_REC_MSK[7] "Masks SHTDWN_REC." CVSS_OPEN_MSK[6] "Masks CVSS_OPEN."
        DVSS_OPEN_MSK[5] "Masks DVSS_OPEN." AVDD_OSC_MSK[4] "Masks AVDD_OSC."
        TSREF_OSC_MSK[3] "Masks TSREF_OSC." REF1_OSC_MSK[2] "Masks REF1_OSC."
        FACT_CRC_MSK[1] "Masks FACT_CRC." CUST_CRC_MSK[0] "Masks CUST_CRC."
    }
    0x0018 Nvm SysFlt3FltMsk(u8) SYS_FLT3_FLT_MSK "Masks for the SYS_FLT3 faults." {
        AUX_FILT_MSK[6] "Masks AUX_FILT." LP_FILT_MSK[5] "Masks LP_FILT."
        VIOUV_MSK[4] "Masks VIOUV." CB_VDONE_MSK[3] "Masks CB_VDONE." LFO_MSK[2] "Masks LFO."
        SEC_DET_MSK[1] "Masks SEC_DET." DED_DET_MSK[0] "Masks DED_DET."
    }
    0x0019 Nvm OvuvBistFltMsk(u8) OVUV_BIST_FLT_MSK "Masks for the OVUV_BIST faults." {
        OVCOMP_MSK[1] "Masks OVCOMP." UVCOMP_MSK[0] "Masks UVCOMP."
    }
    0x001A Nvm OtutBistFltMsk(u8) OTUT_BIST_FLT_MSK "Masks for the OTUT_BIST faults." {
        MUX6_MSK[7] "Masks MUX6." MUX5_MSK[6] "Masks MUX5." MUX4_MSK[5] "Masks MUX4."
        MUX3_MSK[4] "Masks MUX3." MUX2_MSK[3] "Masks MUX2." MUX1_MSK[2] "Masks MUX1."
        UTCOMP_MSK[1] "Masks UTCOMP." OTCOMP_MSK[0] "Masks OTCOMP."
    }
}
