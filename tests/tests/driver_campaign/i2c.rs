//! The faults of an I2C bus.

use bms_sim::{I2cBus, I2cFault};

/// Transfers and bytes so far.
pub type Traffic = (u64, u64);

/// A fault, after this many good transfers.
pub type Fault = (u64, I2cFault);

pub fn meter(bus: &I2cBus) -> Box<dyn Fn() -> Traffic> {
    let bus = bus.clone();
    Box::new(move || (bus.transfers(), bus.bytes()))
}

/// Errors and silence for each transfer, and whatever `spoil` gives for one of that many bytes.
pub fn faults(trace: &[Traffic], spoil: impl Fn(usize) -> Vec<I2cFault>) -> Vec<Fault> {
    let whole = [I2cFault::Nack, I2cFault::NackAfter, I2cFault::Error, I2cFault::ErrorAfter];
    let transfers = trace.windows(2).filter(|pair| pair[1].0 > pair[0].0);
    transfers
        .flat_map(|pair| {
            let (skip, bytes) = (pair[0].0 - trace[0].0, (pair[1].1 - pair[0].1) as usize);
            whole.into_iter().chain(spoil(bytes)).map(move |fault| (skip, fault))
        })
        .collect()
}
