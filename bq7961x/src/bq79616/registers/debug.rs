//! Port control and the details of communication faults.

crate::registers::registers! {
    crate::Bq79616;
    0x0700 ReadWrite DebugCtrlUnlock(u8) DEBUG_CTRL_UNLOCK "Unlocks manual control of the ports." {
        CODE[7:0] "The code."
    }
    0x0701 ReadWrite DebugCommCtrl1(u8) DEBUG_COMM_CTRL1 "Manual control of the ports." {
        UART_BAUD[4] "250 kbit/s."
        UART_MIRROR_EN[3] "Mirrors the chain on the UART."
        UART_TX_EN[2] "Enables the UART transmitter."
        USER_UART_EN[1] "Takes control of the UART."
        USER_DAISY_EN[0] "Takes control of COMH and COML."
    }
    0x0702 ReadWrite DebugCommCtrl2(u8) DEBUG_COMM_CTRL2 "Manual control of the ports." {
        COML_TX_EN[3] "Enables the COML transmitter."
        COML_RX_EN[2] "Enables the COML receiver."
        COMH_TX_EN[1] "Enables the COMH transmitter."
        COMH_RX_EN[0] "Enables the COMH receiver."
    }
    0x0780 ReadOnly DebugCommStat(u8) DEBUG_COMM_STAT "The state of the ports." {
        HW_UART_DRV[5] "The chip controls the UART."
        HW_DAISY_DRV[4] "The chip controls COMH and COML."
        COML_TX_ON[3] "The COML transmitter is on."
        COML_RX_ON[2] "The COML receiver is on."
        COMH_TX_ON[1] "The COMH transmitter is on."
        COMH_RX_ON[0] "The COMH receiver is on."
    }
    0x0781 ReadOnly DebugUartRc(u8) DEBUG_UART_RC "Errors in commands received on UART." {
        RC_IERR[5] "A command: bad first byte."
        RC_TXDIS[4] "A command: transmitter off."
        RC_SOF[3] "A command: cut short."
        RC_BYTE_ERR[2] "A command: bad byte."
        RC_UNEXP[1] "A command: unexpected."
        RC_CRC[0] "A command: bad CRC."
    }
    0x0782 ReadOnly DebugUartRrTr(u8) DEBUG_UART_RR_TR "Errors in responses on UART." {
        TR_SOF[4] "Interrupted while sending."
        TR_WAIT[3] "Interrupted while waiting to send."
        RR_SOF[2] "A response: cut short."
        RR_BYTE_ERR[1] "A response: bad byte."
        RR_CRC[0] "A response: bad CRC."
    }
    0x0783 ReadOnly DebugComhBit(u8) DEBUG_COMH_BIT "Bit errors on COMH." {
        PERR[4] "A malformed byte."
        BERR_TAG[3] "A byte tagged as bad."
        SYNC2[2] "Synchronization error 2."
        SYNC1[1] "Synchronization error 1."
        BIT[0] "An unclear bit."
    }
    0x0784 ReadOnly DebugComhRc(u8) DEBUG_COMH_RC "Errors in commands received on COMH." {
        RC_IERR[5] "A command: bad first byte."
        RC_TXDIS[4] "A command: transmitter off."
        RC_SOF[3] "A command: cut short."
        RC_BYTE_ERR[2] "A command: bad byte."
        RC_UNEXP[1] "A command: unexpected."
        RC_CRC[0] "A command: bad CRC."
    }
    0x0785 ReadOnly DebugComhRrTr(u8) DEBUG_COMH_RR_TR "Errors in responses on COMH." {
        TR_WAIT[5] "Interrupted while waiting to send."
        RR_TXDIS[4] "A response: transmitter off."
        RR_SOF[3] "A response: cut short."
        RR_BYTE_ERR[2] "A response: bad byte."
        RR_UNEXP[1] "A response: unexpected."
        RR_CRC[0] "A response: bad CRC."
    }
    0x0786 ReadOnly DebugComlBit(u8) DEBUG_COML_BIT "Bit errors on COML." {
        PERR[4] "A malformed byte."
        BERR_TAG[3] "A byte tagged as bad."
        SYNC2[2] "Synchronization error 2."
        SYNC1[1] "Synchronization error 1."
        BIT[0] "An unclear bit."
    }
    0x0787 ReadOnly DebugComlRc(u8) DEBUG_COML_RC "Errors in commands received on COML." {
        RC_IERR[5] "A command: bad first byte."
        RC_TXDIS[4] "A command: transmitter off."
        RC_SOF[3] "A command: cut short."
        RC_BYTE_ERR[2] "A command: bad byte."
        RC_UNEXP[1] "A command: unexpected."
        RC_CRC[0] "A command: bad CRC."
    }
    0x0788 ReadOnly DebugComlRrTr(u8) DEBUG_COML_RR_TR "Errors in responses on COML." {
        TR_WAIT[5] "Interrupted while waiting to send."
        RR_TXDIS[4] "A response: transmitter off."
        RR_SOF[3] "A response: cut short."
        RR_BYTE_ERR[2] "A response: bad byte."
        RR_UNEXP[1] "A response: unexpected."
        RR_CRC[0] "A response: bad CRC."
    }
    0x0789 ReadOnly DebugUartDiscard(u8) DEBUG_UART_DISCARD
        "Frames discarded on UART. Reading latches and restarts its counters." {
        COUNT[7:0] clears "The count."
    }
    0x078A ReadOnly DebugComhDiscard(u8) DEBUG_COMH_DISCARD
        "Frames discarded on COMH. Reading latches and restarts its counters." {
        COUNT[7:0] clears "The count."
    }
    0x078B ReadOnly DebugComlDiscard(u8) DEBUG_COML_DISCARD
        "Frames discarded on COML. Reading latches and restarts its counters." {
        COUNT[7:0] clears "The count."
    }
    0x078C ReadOnly DebugUartValid(u16) DEBUG_UART_VALID_HI DEBUG_UART_VALID_LO
        "Valid frames on UART."
    0x078E ReadOnly DebugComhValid(u16) DEBUG_COMH_VALID_HI DEBUG_COMH_VALID_LO
        "Valid frames on COMH."
    0x0790 ReadOnly DebugComlValid(u16) DEBUG_COML_VALID_HI DEBUG_COML_VALID_LO
        "Valid frames on COML."
    0x07A0 ReadOnly DebugOtpSecBlk(u8) DEBUG_OTP_SEC_BLK "Where ECC corrected a bit." {
        BLOCK[7:0] "The block."
    }
    0x07A1 ReadOnly DebugOtpDedBlk(u8) DEBUG_OTP_DED_BLK "Where ECC found two bad bits." {
        BLOCK[7:0] "The block."
    }
}
