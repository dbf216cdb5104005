//! Every register of the BQ79600 (SLUSDS1A). [`crate::registers`] tells how to use them.

use crate::registers::Description;

/// The register at this address.
pub fn describe(address: u16) -> Option<&'static Description> {
    MAP.iter().find(|register| register.name_at(address).is_some())
}

/// The datasheet's name for this address.
pub fn name(address: u16) -> Option<&'static str> {
    describe(address)?.name_at(address)
}

crate::registers::registers! {
    crate::Bq79600;
    0x0306 ReadWrite Dir0Addr(u8) DIR0_ADDR "The forward address." { DEVICE[5:0] "0 to 63." }
    0x0307 ReadWrite Dir1Addr(u8) DIR1_ADDR "The reverse address." { DEVICE[5:0] "0 to 63." }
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
    }
    0x2000 ReadWrite DiagCtrl(u8) DIAG_CTRL "Diagnostics." {
        CONF_MON_GO[5] clears "Accepts DEV_CONF1 and FAULT_MSK as they are."
        PWR_DIAG_GO[4] clears "Starts the supplies' self-test."
        SPI_FIFO_DIAG_GO[3] clears "Starts the test of the SPI buffers."
        FLIP_FACT_CRC[2] "Provokes a factory CRC fault."
        FLIP_TR_CRC[1] "Inverts the CRC of responses."
        INH_SET_GO[0] clears "Sets INH as a test."
    }
    0x2001 ReadWrite DevConf1(u8) DEV_CONF1 "Device options." {
        SNIFDET_EN[7] "A fault tone wakes the bridge from SHUTDOWN."
        SNIFDET_DIS[6] "Turns that off."
        TONE_RX_EN[5] "Listens for tones."
        FCOMM_EN[4] "Faults travel in response frames."
        TWO_STOP_EN[3] "Two stop bits."
        NFAULT_EN[2] "Faults pull NFAULT low."
        RESERVED[1] "Keep at 0."
        HB_TX_EN[0] "Sends the heartbeat in SLEEP."
    }
    0x2002 ReadWrite DevConf2(u8) DEV_CONF2 "The INH pin." { INH_DIS[1:0] "3 switches INH off." }
    0x2003 ReadWrite TxHoldOff(u8) TX_HOLD_OFF "The pause before a response." {
        DLY[7:0] "In bit periods."
    }
    0x2004 ReadWrite SlpTimeout(u8) SLP_TIMEOUT "The sleep time-out." {
        SLP_TIME[2:0] "From SLEEP to SHUTDOWN; 0 is never."
    }
    0x2005 ReadWrite CommTimeout(u8) COMM_TIMEOUT "Communication time-outs." {
        CTS_TIME[6:4] "Silence until a fault; 0 is never."
        CTL_ACT[3] "The long time-out ends in SHUTDOWN, not SLEEP."
        CTL_TIME[2:0] "The long time-out; 0 is never."
    }
    0x2010 ReadWrite SpiFifoUnlock(u8) SPI_FIFO_UNLOCK "Unlocks the test of the SPI buffers." {
        CODE[3:0] "The code."
    }
    0x2020 ReadWrite FaultMsk(u8) FAULT_MSK "Hides faults from the summary and from NFAULT." {
        MSK_COML_H[7] "Daisy-chain faults."
        MSK_UART_SPI[6] "Host interface faults."
        MSK_FCOMM_DET[5] "Faults reported from the stack."
        MSK_FTONE_DET[4] "Fault tones."
        MSK_HB[3] "Heartbeat faults."
        MSK_REG[2] "Register faults."
        MSK_SYS[1] "System faults."
        MSK_PWR[0] "Supply faults."
    }
    0x2030 ReadWrite FaultRst(u8) FAULT_RST "Resets faults whose cause has gone." {
        RST_COML_H[7] clears "Daisy-chain faults."
        RST_UART_SPI[6] clears "Host interface faults."
        RST_FCOMM_DET[5] clears "Faults reported from the stack."
        RST_FTONE_DET[4] clears "Fault tones."
        RST_HB[3] clears "Heartbeat faults."
        RST_REG[2] clears "Register faults."
        RST_SYS[1] clears "System faults."
        RST_PWR[0] clears "Supply faults."
    }
    0x2100 ReadOnly FaultSummary(u8) FAULT_SUMMARY "The groups that have an unmasked fault." {
        FAULT_COMM[3] "Communication."
        FAULT_REG[2] "The registers."
        FAULT_SYS[1] "The system."
        FAULT_PWR[0] "A supply."
    }
    0x2101 ReadOnly FaultReg(u8) FAULT_REG "Register faults." {
        CONF_MON_ERR[2] "DEV_CONF1 or FAULT_MSK has changed."
        FACTLDERR[1] "The factory settings did not load."
        FACT_CRC[0] "The factory CRC is wrong."
    }
    0x2102 ReadOnly FaultSys(u8) FAULT_SYS "System faults." {
        VALIDATE_DET[7] "A fault tone woke the bridge."
        LFO[6] "The slow oscillator is off frequency."
        SHUTDOWN_REC[5] "Woken after a SHUTDOWN ping."
        DRST[4] "The device has reset."
        CTL[3] "The long time-out passed."
        CTS[2] "The short time-out passed."
        TSHUT[1] "Heat shut the device down."
        INH[0] "INH was set."
    }
    0x2103 ReadOnly FaultPwr(u8) FAULT_PWR "Supply faults." {
        CVDD_UV_DRST[4] "Low CVDD reset the device."
        CVDD_OV[3] "CVDD is too high."
        DVDD_OV[2] "DVDD is too high."
        AVDDREF_OV[1] "AVDDREF is too high."
        AVAO_SW_FAIL[0] "The AVAO switch failed."
    }
    0x2104 ReadOnly FaultComm1(u8) FAULT_COMM1 "Communication faults." {
        FCOMM_DET[6] "A device further out has a fault."
        FTONE_DET[5] "A fault tone came."
        HB_FAIL[4] "The heartbeat is missing."
        HB_FAST[3] "The heartbeat is too fast."
        UART_FRAME[2] "A bad frame on UART."
        COMMCLR_DET[1] "A comm clear or a ping came."
        STOP_DET[0] "A stop bit was wrong."
    }
    0x2105 ReadOnly FaultComm2(u8) FAULT_COMM2 "Communication faults." {
        SPI_FRAME[5] "A bad frame on SPI."
        SPI_PHY[4] "A low-level error on SPI."
        COML_FRAME[3] "A bad frame on COML."
        COML_PHY[2] "A low-level error on COML."
        COMH_FRAME[1] "A bad frame on COMH."
        COMH_PHY[0] "A low-level error on COMH."
    }
    0x2110 ReadOnly DevDiagStat(u8) DEV_DIAG_STAT "The state of the diagnostics." {
        PWR_DIAG_RDY[1] "The supplies' self-test has ended."
        INH_STAT[0] "INH is on."
    }
    0x2120 ReadOnly Partid(u8) PARTID "Identifies the part." { REV[7:0] "The silicon revision." }
    0x2121 ReadOnly DieId1(u8) DIE_ID1 "One byte of the die's identity." { ID[7:0] "The byte." }
    0x2122 ReadOnly DieId2(u8) DIE_ID2 "One byte of the die's identity." { ID[7:0] "The byte." }
    0x2123 ReadOnly DieId3(u8) DIE_ID3 "One byte of the die's identity." { ID[7:0] "The byte." }
    0x2124 ReadOnly DieId4(u8) DIE_ID4 "One byte of the die's identity." { ID[7:0] "The byte." }
    0x2125 ReadOnly DieId5(u8) DIE_ID5 "One byte of the die's identity." { ID[7:0] "The byte." }
    0x2126 ReadOnly DieId6(u8) DIE_ID6 "One byte of the die's identity." { ID[7:0] "The byte." }
    0x2127 ReadOnly DieId7(u8) DIE_ID7 "One byte of the die's identity." { ID[7:0] "The byte." }
    0x2128 ReadOnly DieId8(u8) DIE_ID8 "One byte of the die's identity." { ID[7:0] "The byte." }
    0x2129 ReadOnly DieId9(u8) DIE_ID9 "One byte of the die's identity." { ID[7:0] "The byte." }
    0x2200 ReadWrite DebugCtrlUnlock(u8) DEBUG_CTRL_UNLOCK "Unlocks manual control of the ports." {
        CODE[7:0] "The code."
    }
    0x2201 ReadWrite DebugCommCtrl(u8) DEBUG_COMM_CTRL "Manual control of the ports." {
        COML_TX_EN[6] "Enables the COML transmitter."
        COML_RX_EN[5] "Enables the COML receiver."
        COMH_TX_EN[4] "Enables the COMH transmitter."
        COMH_RX_EN[3] "Enables the COMH receiver."
        UART_VIF_BAUD[2] "250 kbit/s."
        USER_UART_EN[1] "Takes control of the UART."
        USER_DAISY_EN[0] "Takes control of COMH and COML."
    }
    0x2300 ReadOnly DebugCommStat(u8) DEBUG_COMM_STAT "The state of the ports." {
        HW_DAISY_DRV[4] "The chip controls COMH and COML."
        COML_TX_ON[3] "The COML transmitter is on."
        COML_RX_ON[2] "The COML receiver is on."
        COMH_TX_ON[1] "The COMH transmitter is on."
        COMH_RX_ON[0] "The COMH receiver is on."
    }
    0x2301 ReadOnly DebugSpiPhy(u8) DEBUG_SPI_PHY "Low-level errors on SPI." {
        FMT_ERR[6] "A malformed transfer."
        COMCLR_ERR[5] "A malformed comm clear."
        TXDATA_UNEXP[4] "Unexpected data from the chain."
        RXDATA_UNEXP[3] "Unexpected data from the host."
        TXFIFO_OF[2] "An answer was fetched too late."
        TXFIFO_UF[1] "More was fetched than was there."
        RXFIFO_OF[0] "Commands came too fast."
    }
    0x2302 ReadOnly DebugSpiFrame(u8) DEBUG_SPI_FRAME "Frame errors on SPI." {
        TR_SOF[5] "Interrupted while sending."
        TR_WAIT[4] "Interrupted while waiting to send."
        RC_IERR[3] "A command: bad first byte."
        RC_SOF[2] "A command: cut short."
        RC_BYTE_ERR[1] "A command: bad byte."
        RC_CRC[0] "A command: bad CRC."
    }
    0x2303 ReadOnly DebugUartFrame(u8) DEBUG_UART_FRAME "Frame errors on UART." {
        TR_SOF[5] "Interrupted while sending."
        TR_WAIT[4] "Interrupted while waiting to send."
        RC_IERR[3] "A command: bad first byte."
        RC_SOF[2] "A command: cut short."
        RC_BYTE_ERR[1] "A command: bad byte."
        RC_CRC[0] "A command: bad CRC."
    }
    0x2304 ReadOnly DebugComhPhy(u8) DEBUG_COMH_PHY "Low-level errors on COMH." {
        PERR[4] "A malformed byte."
        BERR_TAG[3] "A byte tagged as bad."
        SYNC2[2] "Synchronization error 2."
        SYNC1[1] "Synchronization error 1."
        BIT[0] "An unclear bit."
    }
    0x2305 ReadOnly DebugComhFrame(u8) DEBUG_COMH_FRAME "Frame errors on COMH." {
        RR_IERR[4] "A response: bad first byte."
        RR_SOF[3] "A response: cut short."
        RR_BYTE_ERR[2] "A response: bad byte."
        RR_UNEXP[1] "A response: unexpected."
        RR_CRC[0] "A response: bad CRC."
    }
    0x2306 ReadOnly DebugComlPhy(u8) DEBUG_COML_PHY "Low-level errors on COML." {
        PERR[4] "A malformed byte."
        BERR_TAG[3] "A byte tagged as bad."
        SYNC2[2] "Synchronization error 2."
        SYNC1[1] "Synchronization error 1."
        BIT[0] "An unclear bit."
    }
    0x2307 ReadOnly DebugComlFrame(u8) DEBUG_COML_FRAME "Frame errors on COML." {
        RR_IERR[4] "A response: bad first byte."
        RR_SOF[3] "A response: cut short."
        RR_BYTE_ERR[2] "A response: bad byte."
        RR_UNEXP[1] "A response: unexpected."
        RR_CRC[0] "A response: bad CRC."
    }
}
