//! Deciding whether the pack may charge and discharge.

mod config;
mod protector;

pub use config::{Limit, ProtectionConfig};
pub use protector::{Decision, Protector};
