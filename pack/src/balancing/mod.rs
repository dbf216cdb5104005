//! Deciding when to bleed cells, and which.

mod balancer;
mod config;
mod selection;

pub use balancer::{Balancer, Balancing};
pub use config::BalanceConfig;
pub use selection::{Pattern, Selection};
