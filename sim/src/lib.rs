//! Simulated TI battery-management chips, cells and faults behind the embedded-hal traits
#![no_std]
