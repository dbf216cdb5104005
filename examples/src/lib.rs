//! Examples that run on a PC
#![no_std]
