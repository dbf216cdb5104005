//! The models, driven with raw bytes and pins and checked against TI's figures.

mod battery;
mod bq769x0;
mod bus;
mod chain;
mod lmt01;
mod rig;
mod world;
