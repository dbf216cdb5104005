//! The register maps, encoders and conversions of the BQ79616 and the bridge.

mod encoders;
mod maps;
mod vectors;
