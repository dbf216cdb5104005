//! Driver for TI's bq76920, bq76930 and bq76940 battery monitors, blocking and async
#![no_std]
