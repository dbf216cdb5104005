//! Scenarios across the crates
#![no_std]
