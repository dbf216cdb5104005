//! The driver without a simulator: published vectors, the parameter table and wire bytes.

mod table;
mod vectors;
mod wire;
