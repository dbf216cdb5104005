//! Scenarios across the crates are in `tests/`. This runs the code in the manual.

#[cfg(doctest)]
#[doc = include_str!("../../docs/getting-started.md")]
struct GettingStarted;

#[cfg(doctest)]
#[doc = include_str!("../../docs/simulator.md")]
struct Simulator;
