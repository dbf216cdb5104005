//! Driver for TI's LMT01 pulse-count thermometer, blocking and async
#![no_std]
