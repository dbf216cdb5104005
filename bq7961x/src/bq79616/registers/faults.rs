//! Latched faults.

crate::registers::registers! {
    crate::Bq79616;
    0x052D ReadOnly FaultSummary(u8) FAULT_SUMMARY "The groups that have an unmasked fault." {
        FAULT_PROT[7] "A protector."
        FAULT_COMP_ADC[6] "A comparison."
        FAULT_OTP[5] "The OTP or a CRC."
        FAULT_COMM[4] "Communication."
        FAULT_OTUT[3] "A temperature."
        FAULT_OVUV[2] "A cell voltage."
        FAULT_SYS[1] "The system."
        FAULT_PWR[0] "A supply."
    }
    0x0530 ReadOnly FaultComm1(u8) FAULT_COMM1 "Communication faults." {
        UART_TR[4] "Sending on UART."
        UART_RR[3] "Receiving a response on UART."
        UART_RC[2] "Receiving a command on UART."
        COMMCLR_DET[1] "A comm clear or a ping came."
        STOP_DET[0] "A stop bit was wrong."
    }
    0x0531 ReadOnly FaultComm2(u8) FAULT_COMM2 "Communication faults." {
        COML_TR[7] "Sending on COML."
        COML_RR[6] "Receiving a response on COML."
        COML_RC[5] "Receiving a command on COML."
        COML_BIT[4] "A bad bit on COML."
        COMH_TR[3] "Sending on COMH."
        COMH_RR[2] "Receiving a response on COMH."
        COMH_RC[1] "Receiving a command on COMH."
        COMH_BIT[0] "A bad bit on COMH."
    }
    0x0532 ReadOnly FaultComm3(u8) FAULT_COMM3 "Communication faults." {
        FCOMM_DET[3] "A device further out has a fault."
        FTONE_DET[2] "A fault tone came."
        HB_FAIL[1] "The heartbeat is missing."
        HB_FAST[0] "The heartbeat is too fast."
    }
    0x0535 ReadOnly FaultOtp(u8) FAULT_OTP "OTP and CRC faults." {
        DED_DET[6] "Two bad bits in a block."
        SEC_DET[5] "One bad bit, corrected."
        CUST_CRC[4] "The customer CRC is wrong."
        FACT_CRC[3] "The factory CRC is wrong."
        CUSTLDERR[2] "The customer page did not load."
        FACTLDERR[1] "The factory settings did not load."
        GBLOVERR[0] "The OTP has seen overvoltage."
    }
    0x0536 ReadOnly FaultSys(u8) FAULT_SYS "System faults." {
        LFO[7] "The slow oscillator is off frequency."
        GPIO[5] "The fault input is low."
        DRST[4] "The device has reset."
        CTL[3] "The long time-out passed."
        CTS[2] "The short time-out passed."
        TSHUT[1] "Heat shut the device down."
        TWARN[0] "The die is hot."
    }
    0x053A ReadOnly FaultProt1(u8) FAULT_PROT1 "Parity faults of the protectors." {
        TPARITY_FAIL[1] "The temperature settings are corrupt."
        VPARITY_FAIL[0] "The voltage settings are corrupt."
    }
    0x053B ReadOnly FaultProt2(u8) FAULT_PROT2 "Results of the protectors' self-tests." {
        BIST_ABORT[6] "The self-test was aborted."
        TPATH_FAIL[5] "The temperature signal path."
        VPATH_FAIL[4] "The voltage signal path."
        UTCOMP_FAIL[3] "The UT comparator."
        OTCOMP_FAIL[2] "The OT comparator."
        OVCOMP_FAIL[1] "The OV comparator."
        UVCOMP_FAIL[0] "The UV comparator."
    }
    0x053C ReadOnly FaultOv(u16) FAULT_OV1 FAULT_OV2 "Cells with overvoltage."
    0x053E ReadOnly FaultUv(u16) FAULT_UV1 FAULT_UV2 "Cells with undervoltage."
    0x0540 ReadOnly FaultOt(u8) FAULT_OT "Inputs that are too hot." {
        OT8_DET[7] "GPIO8."
        OT7_DET[6] "GPIO7."
        OT6_DET[5] "GPIO6."
        OT5_DET[4] "GPIO5."
        OT4_DET[3] "GPIO4."
        OT3_DET[2] "GPIO3."
        OT2_DET[1] "GPIO2."
        OT1_DET[0] "GPIO1."
    }
    0x0541 ReadOnly FaultUt(u8) FAULT_UT "Inputs that are too cold." {
        UT8_DET[7] "GPIO8."
        UT7_DET[6] "GPIO7."
        UT6_DET[5] "GPIO6."
        UT5_DET[4] "GPIO5."
        UT4_DET[3] "GPIO4."
        UT3_DET[2] "GPIO3."
        UT2_DET[1] "GPIO2."
        UT1_DET[0] "GPIO1."
    }
    0x0543 ReadOnly FaultCompGpio(u8) FAULT_COMP_GPIO "GPIOs on which the ADCs disagree." {
        GPIO8_FAIL[7] "GPIO8."
        GPIO7_FAIL[6] "GPIO7."
        GPIO6_FAIL[5] "GPIO6."
        GPIO5_FAIL[4] "GPIO5."
        GPIO4_FAIL[3] "GPIO4."
        GPIO3_FAIL[2] "GPIO3."
        GPIO2_FAIL[1] "GPIO2."
        GPIO1_FAIL[0] "GPIO1."
    }
    0x0545 ReadOnly FaultCompVccb(u16) FAULT_COMP_VCCB1 FAULT_COMP_VCCB2
        "Cells on which the ADCs disagree."
    0x0548 ReadOnly FaultCompVcow(u16) FAULT_COMP_VCOW1 FAULT_COMP_VCOW2
        "Cells with an open VC wire."
    0x054B ReadOnly FaultCompCbow(u16) FAULT_COMP_CBOW1 FAULT_COMP_CBOW2
        "Cells with an open CB wire."
    0x054E ReadOnly FaultCompCbfet(u16) FAULT_COMP_CBFET1 FAULT_COMP_CBFET2
        "Cells whose balancing FET failed."
    0x0550 ReadOnly FaultCompMisc(u8) FAULT_COMP_MISC "Other faults of the comparisons." {
        COMP_ADC_ABORT[1] "The comparison was aborted; its results are void."
        LPF_FAIL[0] "The filter check failed."
    }
    0x0552 ReadOnly FaultPwr1(u8) FAULT_PWR1 "Supply faults." {
        CVSS_OPEN[7] "The CVSS pin is open."
        DVSS_OPEN[6] "The DVSS pin is open."
        REFHM_OPEN[5] "The REFHM pin is open."
        CVDD_UV[4] "CVDD is too low."
        CVDD_OV[3] "CVDD is too high."
        DVDD_OV[2] "DVDD is too high."
        AVDD_OSC[1] "AVDD oscillates."
        AVDD_OV[0] "AVDD is too high."
    }
    0x0553 ReadOnly FaultPwr2(u8) FAULT_PWR2 "Supply faults." {
        PWRBIST_FAIL[6] "The supplies' self-test failed."
        REFH_OSC[4] "REFH oscillates."
        NEG5V_UV[3] "NEG5V is too low."
        TSREF_OSC[2] "TSREF oscillates."
        TSREF_UV[1] "TSREF is too low."
        TSREF_OV[0] "TSREF is too high."
    }
    0x0554 ReadOnly FaultPwr3(u8) FAULT_PWR3 "Supply faults." {
        AVDDUV_DRST[0] "Low AVDD reset the device."
    }
}
