//! The standard readings, taken together.

use core::fmt;

use crate::command::{self, Command};
use crate::{Charge, Current, Firmware, Flags, FlagsB, Ratio, Scale, Temperature, Voltage, scale};

/// The standard readings of one moment, scaled to the real pack.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Snapshot {
    /// The commands 0x02 to 0x13.
    words: [u16; Self::LEN / 2],
    firmware: Firmware,
    scale: Scale,
}

impl Snapshot {
    pub(crate) const FIRST: u8 = 0x02;
    pub(crate) const LEN: usize = 18;

    /// Nothing, if the bytes are those of a gauge that has not measured yet.
    pub(crate) fn new(bytes: [u8; Self::LEN], firmware: Firmware, scale: Scale) -> Option<Self> {
        let mut words = [0; Self::LEN / 2];
        for (word, pair) in words.iter_mut().zip(bytes.as_chunks().0) {
            *word = u16::from_le_bytes(*pair);
        }
        let [_, _, _, voltage, _, temperature, ..] = words;
        (voltage != 0 && temperature != 0).then_some(Self { words, firmware, scale })
    }

    /// Whether the firmware has `command` where the -G1 has it.
    fn holds<T>(&self, command: Command<T>) -> bool {
        command.code(self.firmware) == command.code(Firmware::G1)
    }

    /// The state of charge.
    pub fn state_of_charge(&self) -> Ratio {
        Ratio::from_percent((self.words[0] & 0xFF).into())
    }

    /// The expected error of the state of charge. -G1 and -R2 only.
    pub fn max_error(&self) -> Option<Ratio> {
        self.holds(command::MAX_ERROR).then(|| Ratio::from_percent((self.words[0] >> 8).into()))
    }

    /// The charge left.
    pub fn remaining_capacity(&self) -> Charge {
        self.scale.capacity(self.words[1])
    }

    /// The charge of the full pack.
    pub fn full_charge_capacity(&self) -> Charge {
        self.scale.capacity(self.words[2])
    }

    /// The voltage of the whole pack.
    pub fn voltage(&self) -> Voltage {
        self.scale.voltage(self.words[3])
    }

    /// The current, filtered over about 15 s. Charging is positive.
    pub fn average_current(&self) -> Current {
        self.scale.current(self.words[4])
    }

    /// The temperature of the sensor in use.
    pub fn temperature(&self) -> Temperature {
        scale::temperature(self.words[5])
    }

    /// The status flags.
    pub fn flags(&self) -> Flags {
        Flags::decode(self.words[6], self.firmware)
    }

    /// The current of the last second. -G1 and -R2 only: on the original, read
    /// [`command::CURRENT`].
    pub fn current(&self) -> Option<Current> {
        self.holds(command::CURRENT).then(|| self.scale.current(self.words[7]))
    }

    /// More status flags. -G1 and -R2 only.
    pub fn flags_b(&self) -> Option<FlagsB> {
        self.holds(command::FLAGS_B).then(|| FlagsB::from_bits_truncate(self.words[8]))
    }
}

impl fmt::Display for Snapshot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (left, full) = (self.remaining_capacity(), self.full_charge_capacity());
        write!(f, "{} ({left} of {full}), ", self.state_of_charge())?;
        write!(f, "{}, {}, {}", self.voltage(), self.average_current(), self.temperature())
    }
}
