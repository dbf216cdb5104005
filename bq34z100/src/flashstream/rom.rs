//! Follows a file's ROM commands, to prove that they leave a whole image or no valid mark.

use super::{Cause, LONGEST_TRANSFER, Transfer};

const RESULT: u8 = 0x04;
const CHECKSUM_LOW: u8 = 0x64;
const CHECKSUM_HIGH: u8 = 0x65;
pub(crate) const STATUS: u8 = 0x66;

const BOOT_ROWS: u16 = 2;
const FIRMWARE_ROWS: u16 = 512;
const DATA_ROWS: u16 = 32;
/// Word 5 of firmware row 0 holds this once the firmware may run.
const VALID_MARK: [u8; 3] = [0x54, 0x54, 0x15];

const ENTRY_WAIT_MS: u32 = 1000;
const EXIT_WAIT_MS: u32 = 4000;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Untouched,
    Unmarked,
    Marked,
    Running,
}

/// A sum that the last command left in the result registers.
#[derive(Clone, Copy)]
enum Sum {
    Firmware,
    Data,
}

/// A flash area from its erasure on, with one bit for each row.
#[derive(Clone, Copy)]
struct Area<const BYTES: usize> {
    written: [u8; BYTES],
    erased: u16,
    missing: u16,
    verified: bool,
}

impl<const BYTES: usize> Area<BYTES> {
    const fn erased(rows: u16) -> Self {
        Self { written: [0; BYTES], erased: rows, missing: rows, verified: false }
    }

    fn program(&mut self, row: u16) -> Result<(), Cause> {
        let bit = 1 << (row % 8);
        match self.written.get_mut(usize::from(row / 8)) {
            Some(bits) if row < self.erased && *bits & bit == 0 => *bits |= bit,
            _ => return Err(Cause::RowNotErased(row)),
        }
        self.missing -= 1;
        self.verified = false;
        Ok(())
    }

    fn check_whole(&self) -> Result<(), Cause> {
        if self.erased == 0 || self.missing != 0 {
            return Err(Cause::MissingRows);
        }
        if self.verified { Ok(()) } else { Err(Cause::MissingCompare) }
    }
}

pub(super) struct Rom {
    /// The command being written, which may be split over lines.
    frame: [u8; LONGEST_TRANSFER],
    length: u8,
    checksum_low: Option<u8>,
    stage: Stage,
    firmware: Area<64>,
    data: Area<4>,
    data_sum: u16,
    wait_due_ms: u32,
    status_due: bool,
    result: Option<Sum>,
}

impl Rom {
    pub(super) const fn new() -> Self {
        Self {
            frame: [0; LONGEST_TRANSFER],
            length: 0,
            checksum_low: None,
            stage: Stage::Untouched,
            firmware: Area::erased(0),
            data: Area::erased(0),
            data_sum: 0,
            wait_due_ms: ENTRY_WAIT_MS,
            status_due: false,
            result: None,
        }
    }

    pub(super) fn keeps_firmware(&self) -> bool {
        self.firmware.erased == BOOT_ROWS
    }

    pub(super) fn is_finished(&self) -> bool {
        self.stage == Stage::Running && self.wait_due_ms == 0
    }

    pub(super) fn wait(&mut self, ms: u32) {
        self.wait_due_ms = self.wait_due_ms.saturating_sub(ms);
    }

    pub(super) fn write(&mut self, transfer: &Transfer<'_>) -> Result<(), Cause> {
        for (register, byte) in (transfer.register..=u8::MAX).zip(transfer.data()) {
            self.check_ready()?;
            if self.status_due {
                return Err(Cause::MissingCompare);
            }
            match (register, self.checksum_low.take()) {
                (CHECKSUM_LOW, None) if self.length != 0 => self.checksum_low = Some(byte),
                (CHECKSUM_HIGH, Some(low)) => self.execute(u16::from_le_bytes([low, byte]))?,
                (_, None) if register == self.length => {
                    *self.frame.get_mut(usize::from(register)).ok_or(Cause::OutOfOrder)? = byte;
                    self.length += 1;
                }
                _ => return Err(Cause::OutOfOrder),
            }
        }
        Ok(())
    }

    pub(super) fn compare(&mut self, transfer: &Transfer<'_>) -> Result<(), Cause> {
        self.check_ready()?;
        match (transfer.register, self.result) {
            _ if self.length != 0 => return Err(Cause::OutOfOrder),
            (STATUS, _) if transfer.data().eq([0]) => self.status_due = false,
            (RESULT, Some(Sum::Firmware)) if transfer.data().count() == 4 => {
                self.firmware.verified = true;
            }
            (RESULT, Some(Sum::Data)) if transfer.data().eq(self.data_sum.to_le_bytes()) => {
                self.data.verified = true;
            }
            (RESULT, Some(Sum::Data)) => return Err(Cause::DataFlashSum(self.data_sum)),
            _ => return Err(Cause::OutOfOrder),
        }
        Ok(())
    }

    fn check_ready(&self) -> Result<(), Cause> {
        match (self.stage, self.wait_due_ms) {
            (Stage::Running, _) => Err(Cause::OutOfOrder),
            (_, 0) => Ok(()),
            _ => Err(Cause::MissingWait),
        }
    }

    fn execute(&mut self, stated: u16) -> Result<(), Cause> {
        let frame = self.frame.get(..usize::from(self.length)).unwrap_or_default();
        let computed = sum(frame);
        if computed != stated {
            return Err(Cause::Checksum { stated, computed });
        }
        // TI's waits differ between tool versions, and a short one fails the status compare.
        (self.length, self.wait_due_ms, self.status_due, self.result) = (0, 1, true, None);
        let only_in = |stage| if self.stage == stage { Ok(()) } else { Err(Cause::OutOfOrder) };
        match *frame {
            [0x03, 0, 0] => {
                only_in(Stage::Untouched)?;
                (self.stage, self.firmware) = (Stage::Unmarked, Area::erased(BOOT_ROWS));
            }
            [0x04, 0, 0, 0, 0x83, 0xDE] => {
                only_in(Stage::Untouched)?;
                (self.stage, self.firmware) = (Stage::Unmarked, Area::erased(FIRMWARE_ROWS));
            }
            [0x02, low, high, 0, ref words @ ..] if words.len() == 96 => {
                only_in(Stage::Unmarked)?;
                let row = u16::from_le_bytes([low, high]);
                if row == 0 && words.get(15..18) == Some(&VALID_MARK) {
                    return Err(Cause::OutOfOrder);
                }
                self.firmware.program(row)?;
            }
            [0x0C, 0, 0, 0, 0x83, 0xDE] => {
                only_in(Stage::Unmarked)?;
                (self.data, self.data_sum) = (Area::erased(DATA_ROWS), 0);
            }
            [0x0A, row, 0, 0, ref bytes @ ..] if bytes.len() == 32 => {
                only_in(Stage::Unmarked)?;
                self.data.program(row.into())?;
                self.data_sum = self.data_sum.wrapping_add(sum(bytes));
            }
            [0x05] => self.result = Some(Sum::Firmware),
            [0x08] => self.result = Some(Sum::Data),
            [0x01, 0, 0, 5, ref word @ ..] if *word == VALID_MARK => {
                only_in(Stage::Unmarked)?;
                self.firmware.check_whole()?;
                self.data.check_whole()?;
                self.stage = Stage::Marked;
            }
            [0x0F] => {
                only_in(Stage::Marked)?;
                (self.stage, self.wait_due_ms) = (Stage::Running, EXIT_WAIT_MS);
            }
            _ => return Err(Cause::UnknownRomCommand),
        }
        Ok(())
    }
}

fn sum(bytes: &[u8]) -> u16 {
    bytes.iter().fold(0, |sum, &byte| sum.wrapping_add(byte.into()))
}
