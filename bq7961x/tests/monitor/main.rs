//! The register maps, encoders and conversions of the monitors and the bridge.

mod bq79606;
mod encoders;
mod maps;
mod vectors;
