//! What the driver remembers about each monitor.

/// One monitor.
#[derive(Debug, Clone, Copy)]
pub struct Monitor {
    /// The level bits of CONTROL2, which every write to it must repeat.
    pub(crate) control2: u8,
    /// The COM bits of DAISY_CHAIN_CTRL. The base of a whole ring has 0x0C; write these, not 0x3C.
    pub(crate) com_ports: u8,
    /// The FAULT bits of DAISY_CHAIN_CTRL.
    pub(crate) fault_ports: u8,
}

impl Monitor {
    pub(crate) const RESET: Self = Self { control2: 0, com_ports: 0x3C, fault_ports: 0 };
}
