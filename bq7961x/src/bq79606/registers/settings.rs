//! Settings, which lie under the customer CRC.

crate::registers::registers! {
    crate::Bq79606;
    0x0000 Nvm DevaddOtp(u8) DEVADD_OTP "The address after a reset." { ADD[5:0] "The address." }
    0x0001 Nvm Config(u8) CONFIG "The role in the chain." {
        MULTIDROP_EN[3] "Multi-drop UART." GPIO_ADD_SEL[2] "The pins give the address."
        STACK_DEV[1] "A stack device." TOP_STACK[0] "The last device."
    }
    0x001B Nvm Spare01(u8) SPARE_01 "Spare: leave it as it is."
    0x001C Nvm Spare02(u8) SPARE_02 "Spare: leave it as it is."
    0x001D Nvm Spare03(u8) SPARE_03 "Spare: leave it as it is."
    0x001E Nvm Spare04(u8) SPARE_04 "Spare: leave it as it is."
    0x001F Nvm Spare05(u8) SPARE_05 "Spare: leave it as it is."
    0x0020 Nvm CommCtrl(u8) COMM_CTRL "The UART and the fault signals." {
        TWO_STOP_EN[6] "Sends two stop bits." UARTTX_EN[5] "The UART transmitter."
        NFAULT_EN[4] "Enables NFAULT." BAUD[3:2] "125, 250, 500 or 1000 kbit/s."
        FAULT_TONE_EN[1] "Sends fault tones." FAULT_HB_EN[0] "Sends the heartbeat."
    }
    0x0021 Nvm DaisyChainCtrl(u8) DAISY_CHAIN_CTRL "The port enables." {
        COMLTX_EN[5] "The COML transmitter." COMLRX_EN[4] "The COML receiver."
        COMHTX_EN[3] "The COMH transmitter." COMHRX_EN[2] "The COMH receiver."
        FAULTTX_EN[1] "The FAULT transmitter." FAULTRX_EN[0] "The FAULT receiver."
    }
    0x0022 Nvm TxHoldOff(u8) TX_HOLD_OFF "The delay before a response." { DLY[7:0] "The delay." }
    0x0023 Nvm CommTo(u8) COMM_TO "The time-outs." {
        SHORT[6:4] "Silence until a fault." RSVD_WRITE_1[3] "Must be written as 1."
        LONG[2:0] "Silence until SHUTDOWN."
    }
    0x0024 Nvm CellAdcConf1(u8) CELL_ADC_CONF1 "The cell ADCs' rate and filter." {
        DR[6:5] "Decimation by 32, 64, 128 or 256." ADC_FREQ[4:3] "Keep it 0, for 1 MHz."
        FILSHIFT[2:0] "The filter's corner."
    }
    0x0025 Nvm CellAdcConf2(u8) CELL_ADC_CONF2 "Continuous conversion." {
        CELL_CONT[3] "Converts continuously." CELL_INT[2:0] "The pause between conversions."
    }
    0x0026 Nvm AuxAdcConf(u8) AUX_ADC_CONF "The AUX ADC's rate." {
        DR[3:2] "Decimation by 32, 64, 128 or 256." ADC_FREQ[1:0] "Keep it 0, for 1 MHz."
    }
    0x0027 Nvm AdcDelay(u8) ADC_DELAY "The delay before a conversion." { DLY[4:0] "The delay." }
    0x0028 Nvm GpioAdcConf(u8) GPIO_ADC_CONF "How the pins are converted." {
        GPIOCONF6[5] "GPIO6 is absolute, not ratiometric."
        GPIOCONF5[4] "GPIO5 is absolute, not ratiometric."
        GPIOCONF4[3] "GPIO4 is absolute, not ratiometric."
        GPIOCONF3[2] "GPIO3 is absolute, not ratiometric."
        GPIOCONF2[1] "GPIO2 is absolute, not ratiometric."
        GPIOCONF1[0] "GPIO1 is absolute, not ratiometric."
    }
    0x0029 ReadWrite OvuvCtrl(u8) OVUV_CTRL "The cells that the comparators watch." {
        CELL6_EN[5] "Cell 6." CELL5_EN[4] "Cell 5." CELL4_EN[3] "Cell 4." CELL3_EN[2] "Cell 3."
        CELL2_EN[1] "Cell 2." CELL1_EN[0] "Cell 1."
    }
    0x002A Nvm UvThresh(u8) UV_THRESH "Undervoltage: 0.7 V and 25 mV a step." {
        THRESH[6:0] "The threshold."
    }
    0x002B Nvm OvThresh(u8) OV_THRESH "Overvoltage: 2 V and 25 mV a step, up to 5 V." {
        THRESH[6:0] "The threshold."
    }
    0x002C Nvm OtutCtrl(u8) OTUT_CTRL "The pins that the comparators watch." {
        GPIO6_EN[5] "GPIO6." GPIO5_EN[4] "GPIO5." GPIO4_EN[3] "GPIO4." GPIO3_EN[2] "GPIO3."
        GPIO2_EN[1] "GPIO2." GPIO1_EN[0] "GPIO1."
    }
    0x002D Nvm OtutThresh(u8) OTUT_THRESH "The temperature limits." {
        OT_THRESH[7:4] "20 % of TSREF and 1 % a step."
        UT_THRESH[3:0] "60 % of TSREF and 1 % a step."
    }
    0x002E Nvm CompDg(u8) COMP_DG "The comparators' deglitch times." {
        TEMP_DG[3:2] "25, 50, 100 or 500 µs." OVUV_DG[1:0] "25, 50, 100 or 500 µs."
    }
    0x002F Nvm Gpio1Conf(u8) GPIO1_CONF "The mode of GPIO1." {
        ADD_SEL[6] "An address input." GPIO_SEL[5] "An input."
        PUPD_SEL[4:2] "0 analog, 2 pull-up, 4 pull-down, 5 push-pull."
        FLT_EN[1:0] "A fault when low (1) or high (2)."
    }
    0x0030 Nvm Gpio2Conf(u8) GPIO2_CONF "The mode of GPIO2." {
        ADD_SEL[6] "An address input." GPIO_SEL[5] "An input."
        PUPD_SEL[4:2] "0 analog, 2 pull-up, 4 pull-down, 5 push-pull."
        FLT_EN[1:0] "A fault when low (1) or high (2)."
    }
    0x0031 Nvm Gpio3Conf(u8) GPIO3_CONF "The mode of GPIO3." {
        ADD_SEL[6] "An address input." GPIO_SEL[5] "An input."
        PUPD_SEL[4:2] "0 analog, 2 pull-up, 4 pull-down, 5 push-pull."
        FLT_EN[1:0] "A fault when low (1) or high (2)."
    }
    0x0032 Nvm Gpio4Conf(u8) GPIO4_CONF "The mode of GPIO4." {
        ADD_SEL[6] "An address input." GPIO_SEL[5] "An input."
        PUPD_SEL[4:2] "0 analog, 2 pull-up, 4 pull-down, 5 push-pull."
        FLT_EN[1:0] "A fault when low (1) or high (2)."
    }
    0x0033 Nvm Gpio5Conf(u8) GPIO5_CONF "The mode of GPIO5." {
        ADD_SEL[6] "An address input." GPIO_SEL[5] "An input."
        PUPD_SEL[4:2] "0 analog, 2 pull-up, 4 pull-down, 5 push-pull."
        FLT_EN[1:0] "A fault when low (1) or high (2)."
    }
    0x0034 Nvm Gpio6Conf(u8) GPIO6_CONF "The mode of GPIO6." {
        ADD_SEL[6] "An address input." GPIO_SEL[5] "An input."
        PUPD_SEL[4:2] "0 analog, 2 pull-up, 4 pull-down, 5 push-pull."
        FLT_EN[1:0] "A fault when low (1) or high (2)."
    }
    0x00C2 Nvm CustMisc1(u8) CUST_MISC1 "Free storage."
    0x00C3 Nvm CustMisc2(u8) CUST_MISC2 "Free storage."
    0x00C4 Nvm CustMisc3(u8) CUST_MISC3 "Free storage."
    0x00C5 Nvm CustMisc4(u8) CUST_MISC4 "Free storage."
    0x00C6 Nvm CustCrc(u16) CUST_CRCH CUST_CRCL "The expected CRC of the settings, in wire order."
}
