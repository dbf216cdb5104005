//! The driver without a simulator: published vectors, encoder properties and wire bytes.

mod encoders;
mod vectors;
mod wire;
