//! TI battery-management reference designs, generic over embedded-hal
#![no_std]
