//! The copy of the OTP, which the customer CRC covers.

crate::registers::registers! {
    crate::Bq79616;
    0x0000 Nvm Dir0AddrOtp(u8) DIR0_ADDR_OTP "The forward address after a reset." {
        SPARE[7:6] "Storage with no function."
        DEVICE[5:0] "0 to 63."
    }
    0x0001 Nvm Dir1AddrOtp(u8) DIR1_ADDR_OTP "The reverse address after a reset." {
        SPARE[7:6] "Storage with no function."
        DEVICE[5:0] "0 to 63."
    }
    0x0002 Nvm DevConf(u8) DEV_CONF "Device options." {
        NO_ADJ_CB[6] "Manual balancing refuses neighbours."
        MULTIDROP_EN[5] "Devices share one UART."
        FCOMM_EN[4] "Faults travel in response frames."
        TWO_STOP_EN[3] "Two stop bits."
        NFAULT_EN[2] "Faults pull NFAULT low."
        FTONE_EN[1] "Sends fault tones in SLEEP."
        HB_EN[0] "Sends the heartbeat in SLEEP."
    }
    0x0003 Nvm ActiveCell(u8) ACTIVE_CELL "How many cells there are." {
        SPARE[7:4] "Storage with no function."
        NUM_CELL[3:0] "Cells − 6."
    }
    0x0004 Nvm OtpSpare15(u8) OTP_SPARE15 "Spare storage." {
        SPARE[7:0] "Storage with no function."
    }
    0x0005 Nvm BbvcPosn(u16) BBVC_POSN1 BBVC_POSN2 "Cell inputs that span a bus bar."
    0x0007 Nvm AdcConf1(u8) ADC_CONF1 "Filters and settling time." {
        AUX_SETTLE[7:6] "4.3, 2.3 or 1.3 ms before an AUX cell conversion."
        LPF_BB[5:3] "The bus-bar filter's corner."
        LPF_VCELL[2:0] "The cell filter's corner."
    }
    0x0008 Nvm AdcConf2(u8) ADC_CONF2 "The main ADC's start delay." {
        SPARE[7:6] "Storage with no function."
        ADC_DLY[5:0] "In 5 µs, up to 200 µs."
    }
    0x0009 Nvm OvThresh(u8) OV_THRESH "The overvoltage limit." {
        SPARE[7:6] "Storage with no function."
        OV_THR[5:0] "Three bands of 25 mV steps; other codes are 2.7 V."
    }
    0x000A Nvm UvThresh(u8) UV_THRESH "The undervoltage limit." {
        SPARE[7:6] "Storage with no function."
        UV_THR[5:0] "1.2 V + 50 mV steps, up to 3.1 V."
    }
    0x000B Nvm OtutThresh(u8) OTUT_THRESH "The temperature limits." {
        UT_THR[7:5] "66 % of TSREF + 2 % steps."
        OT_THR[4:0] "10 % of TSREF + 1 % steps, up to 39 %."
    }
    0x000C Nvm UvDisable(u16) UV_DISABLE1 UV_DISABLE2
        "Cells left out of undervoltage and VCB_DONE."
    0x000E Nvm GpioConf1(u8) GPIO_CONF1 "The modes of two GPIOs." {
        FAULT_IN_EN[7] "GPIO8 is an active-low fault input."
        SPI_EN[6] "GPIO4 to 7 are the SPI controller."
        GPIO2[5:3] "The mode of GPIO2."
        GPIO1[2:0] "The mode of GPIO1."
    }
    0x000F Nvm GpioConf2(u8) GPIO_CONF2 "The modes of two GPIOs." {
        SPARE[7:6] "Storage with no function."
        GPIO4[5:3] "The mode of GPIO4."
        GPIO3[2:0] "The mode of GPIO3."
    }
    0x0010 Nvm GpioConf3(u8) GPIO_CONF3 "The modes of two GPIOs." {
        SPARE[7:6] "Storage with no function."
        GPIO6[5:3] "The mode of GPIO6."
        GPIO5[2:0] "The mode of GPIO5."
    }
    0x0011 Nvm GpioConf4(u8) GPIO_CONF4 "The modes of two GPIOs." {
        SPARE[7:6] "Storage with no function."
        GPIO8[5:3] "The mode of GPIO8."
        GPIO7[2:0] "The mode of GPIO7."
    }
    0x0012 Nvm OtpSpare14(u8) OTP_SPARE14 "Spare storage." {
        SPARE[7:0] "Storage with no function."
    }
    0x0013 Nvm OtpSpare13(u8) OTP_SPARE13 "Spare storage." {
        SPARE[7:0] "Storage with no function."
    }
    0x0014 Nvm OtpSpare12(u8) OTP_SPARE12 "Spare storage." {
        SPARE[7:0] "Storage with no function."
    }
    0x0015 Nvm OtpSpare11(u8) OTP_SPARE11 "Spare storage." {
        SPARE[7:0] "Storage with no function."
    }
    0x0016 Nvm FaultMsk1(u8) FAULT_MSK1 "Hides faults from the summary and from NFAULT." {
        MSK_PROT[7] "Protector faults."
        MSK_UT[6] "Undertemperature."
        MSK_OT[5] "Overtemperature."
        MSK_UV[4] "Undervoltage."
        MSK_OV[3] "Overvoltage."
        MSK_COMP[2] "Comparisons."
        MSK_SYS[1] "System faults."
        MSK_PWR[0] "Supply faults."
    }
    0x0017 Nvm FaultMsk2(u8) FAULT_MSK2 "Hides faults from the summary and from NFAULT." {
        SPARE[7] "Storage with no function."
        MSK_OTP_CRC[6] "CRC faults."
        MSK_OTP_DATA[5] "OTP data and load faults."
        MSK_COMM3_FCOMM[4] "Faults reported from the stack."
        MSK_COMM3_FTONE[3] "Fault tones."
        MSK_COMM3_HB[2] "Heartbeat faults."
        MSK_COMM2[1] "Daisy-chain faults."
        MSK_COMM1[0] "UART faults."
    }
    0x0018 Nvm PwrTransitConf(u8) PWR_TRANSIT_CONF "Die warning and sleep time-out." {
        SPARE[7:5] "Storage with no function."
        TWARN_THR[4:3] "85 °C + 10 °C steps."
        SLP_TIME[2:0] "From SLEEP to SHUTDOWN; 0 is never."
    }
    0x0019 Nvm CommTimeoutConf(u8) COMM_TIMEOUT_CONF "Communication time-outs." {
        SPARE[7] "Storage with no function."
        CTS_TIME[6:4] "Silence until a fault; 0 is never."
        CTL_ACT[3] "The long time-out ends in SHUTDOWN, not SLEEP."
        CTL_TIME[2:0] "The long time-out; 0 is never."
    }
    0x001A Nvm TxHoldOff(u8) TX_HOLD_OFF "The pause before a response." {
        DLY[7:0] "In bit periods."
    }
    0x001B Nvm MainAdcCal1(u8) MAIN_ADC_CAL1 "Your calibration of the main ADC." {
        GAINL[7:0] "The gain's low eight bits."
    }
    0x001C Nvm MainAdcCal2(u8) MAIN_ADC_CAL2 "Your calibration of the main ADC." {
        GAINH[7] "The gain's sign bit."
        OFFSET[6:0] "Signed, in 190.73 µV."
    }
    0x001D Nvm AuxAdcCal1(u8) AUX_ADC_CAL1 "Your calibration of the AUX ADC." {
        GAINL[7:0] "The gain's low eight bits."
    }
    0x001E Nvm AuxAdcCal2(u8) AUX_ADC_CAL2 "Your calibration of the AUX ADC." {
        GAINH[7] "The gain's sign bit."
        OFFSET[6:0] "Signed, in 190.73 µV."
    }
    0x001F Reserved OtpRsvd1f(u8) OTP_RSVD1F "Reserved."
    0x0020 Reserved OtpRsvd20(u8) OTP_RSVD20 "Reserved."
    0x0021 Nvm CustMisc1(u8) CUST_MISC1 "Storage for your own use." { DATA[7:0] "The byte." }
    0x0022 Nvm CustMisc2(u8) CUST_MISC2 "Storage for your own use." { DATA[7:0] "The byte." }
    0x0023 Nvm CustMisc3(u8) CUST_MISC3 "Storage for your own use." { DATA[7:0] "The byte." }
    0x0024 Nvm CustMisc4(u8) CUST_MISC4 "Storage for your own use." { DATA[7:0] "The byte." }
    0x0025 Nvm CustMisc5(u8) CUST_MISC5 "Storage for your own use." { DATA[7:0] "The byte." }
    0x0026 Nvm CustMisc6(u8) CUST_MISC6 "Storage for your own use." { DATA[7:0] "The byte." }
    0x0027 Nvm CustMisc7(u8) CUST_MISC7 "Storage for your own use." { DATA[7:0] "The byte." }
    0x0028 Nvm CustMisc8(u8) CUST_MISC8 "Storage for your own use." { DATA[7:0] "The byte." }
    0x0029 Nvm StackResponse(u8) STACK_RESPONSE "The gap between response bytes." {
        SPARE[7:6] "Storage with no function."
        DELAY[5:0] "In 0.25 µs."
    }
    0x002A Nvm BbpLoc(u8) BBP_LOC "Where the bus-bar input is wired." {
        SPARE[7:5] "Storage with no function."
        LOC[4:0] "The cell position; 0 is unused."
    }
    0x002B Reserved OtpRsvd2b(u8) OTP_RSVD2B "Reserved."
    0x002C Nvm OtpSpare10(u8) OTP_SPARE10 "Spare storage." {
        SPARE[7:0] "Storage with no function."
    }
    0x002D Nvm OtpSpare9(u8) OTP_SPARE9 "Spare storage." { SPARE[7:0] "Storage with no function." }
    0x002E Nvm OtpSpare8(u8) OTP_SPARE8 "Spare storage." { SPARE[7:0] "Storage with no function." }
    0x002F Nvm OtpSpare7(u8) OTP_SPARE7 "Spare storage." { SPARE[7:0] "Storage with no function." }
    0x0030 Nvm OtpSpare6(u8) OTP_SPARE6 "Spare storage." { SPARE[7:0] "Storage with no function." }
    0x0031 Nvm OtpSpare5(u8) OTP_SPARE5 "Spare storage." { SPARE[7:0] "Storage with no function." }
    0x0032 Nvm OtpSpare4(u8) OTP_SPARE4 "Spare storage." { SPARE[7:0] "Storage with no function." }
    0x0033 Nvm OtpSpare3(u8) OTP_SPARE3 "Spare storage." { SPARE[7:0] "Storage with no function." }
    0x0034 Nvm OtpSpare2(u8) OTP_SPARE2 "Spare storage." { SPARE[7:0] "Storage with no function." }
    0x0035 Nvm OtpSpare1(u8) OTP_SPARE1 "Spare storage." { SPARE[7:0] "Storage with no function." }
    0x0036 Nvm CustCrc(u16) CUST_CRC_HI CUST_CRC_LO "The expected customer CRC, in wire order."
}
