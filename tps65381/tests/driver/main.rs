//! The driver against published values and a mock bus.

mod encoders;
mod vectors;
mod wire;
