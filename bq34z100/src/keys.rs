//! Access levels and the keys between them.

use core::fmt;

use crate::subcommand;

/// What the gauge allows, in rising order.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Access {
    /// Commands, authentication, manufacturer info and lifetime data.
    Sealed,
    /// Also data flash, calibration and reset.
    Unsealed,
    /// Also the keys and ROM mode. Parts ship like this.
    Full,
}

impl fmt::Display for Access {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Sealed => f.write_str("sealed"),
            Self::Unsealed => f.write_str("unsealed"),
            Self::Full => f.write_str("in full access"),
        }
    }
}

/// One access key. Logs do not show its value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Key(u32);

impl Key {
    /// The key as data flash and TI's tools show it, such as `0x3672_0414`.
    pub const fn new(value: u32) -> Self {
        Self(value)
    }

    /// The number given to [`new`](Self::new).
    pub const fn value(self) -> u32 {
        self.0
    }

    /// Whether the key can be sent: neither half may be a subcommand.
    pub const fn is_usable(self) -> bool {
        !subcommand::is_taken(self.0 as u16) && !subcommand::is_taken((self.0 >> 16) as u16)
    }
}

impl fmt::Debug for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Key(..)")
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for Key {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "Key(..)");
    }
}

/// Both access keys.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Keys {
    /// From sealed to unsealed.
    pub unseal: Key,
    /// From unsealed to full access.
    pub full_access: Key,
}

impl Keys {
    /// The keys that parts ship with.
    pub const FACTORY: Self = Self::new(Key(0x3672_0414), Key(0xFFFF_FFFF));

    /// A pair of keys.
    pub const fn new(unseal: Key, full_access: Key) -> Self {
        Self { unseal, full_access }
    }

    pub(crate) const fn are_usable(self) -> bool {
        self.unseal.is_usable() && self.full_access.is_usable()
    }
}
