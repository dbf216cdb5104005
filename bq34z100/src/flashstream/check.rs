//! The order of a file: version check, keys, ROM entry, then the ROM commands.

use super::rom::Rom;
use super::{Cause, Command, Summary, Target, Transfer};
use crate::subcommand;

const DEVICE_TYPE: u16 = subcommand::DEVICE_TYPE.code;
const FW_VERSION: u16 = subcommand::FW_VERSION.code;
const ENTER_ROM: u16 = 0x0F00;
/// The unseal key and the full-access key, two words each.
const KEY_WORDS: u8 = 4;

pub(super) struct Checker {
    summary: Summary,
    /// A subcommand whose answer must be compared next.
    asked: Option<u16>,
    key_words: u8,
    rom: Rom,
}

impl Checker {
    pub(super) fn new() -> Self {
        Self { summary: Summary::default(), asked: None, key_words: 0, rom: Rom::new() }
    }

    pub(super) fn accept(&mut self, line: u32, command: &Command<'_>) -> Result<(), Cause> {
        let in_rom = self.summary.rom_entry != 0;
        match command {
            Command::Wait(ms) => {
                self.summary.wait_ms = self.summary.wait_ms.saturating_add((*ms).into());
                if in_rom {
                    self.rom.wait((*ms).into());
                }
                Ok(())
            }
            Command::Write(transfer) | Command::Compare(transfer)
                if in_rom != (transfer.target == Target::Rom) =>
            {
                Err(if in_rom { Cause::OutOfOrder } else { Cause::NoRomEntry })
            }
            Command::Write(transfer) if in_rom => {
                self.rom.write(transfer)?;
                let checked = self.summary.device_type.and(self.summary.firmware_version).is_some();
                if self.rom.keeps_firmware() && !checked {
                    return Err(Cause::NoVersionCheck);
                }
                Ok(())
            }
            Command::Compare(transfer) if in_rom => self.rom.compare(transfer),
            Command::Write(transfer) => self.control(line, transfer),
            Command::Compare(transfer) => self.answer(transfer),
        }
    }

    pub(super) fn finish(self, lines: u32) -> Result<Summary, Cause> {
        if !self.rom.is_finished() {
            return Err(Cause::CutShort);
        }
        Ok(Summary { lines, whole_firmware: !self.rom.keeps_firmware(), ..self.summary })
    }

    fn control(&mut self, line: u32, transfer: &Transfer<'_>) -> Result<(), Cause> {
        let word = transfer.control_word().ok_or(Cause::NotAnImage)?;
        if self.asked.is_some() {
            return Err(Cause::NoVersionCheck);
        }
        match word {
            DEVICE_TYPE | FW_VERSION if self.key_words == 0 => self.asked = Some(word),
            ENTER_ROM if self.key_words.is_multiple_of(2) => self.summary.rom_entry = line,
            _ if subcommand::is_taken(word) => return Err(Cause::OutOfOrder),
            _ if self.key_words < KEY_WORDS => self.key_words += 1,
            _ => return Err(Cause::OutOfOrder),
        }
        Ok(())
    }

    fn answer(&mut self, transfer: &Transfer<'_>) -> Result<(), Cause> {
        let slot = match self.asked.take() {
            Some(DEVICE_TYPE) => &mut self.summary.device_type,
            Some(_) => &mut self.summary.firmware_version,
            None => return Err(Cause::OutOfOrder),
        };
        *slot = Some(transfer.control_word().ok_or(Cause::NoVersionCheck)?);
        Ok(())
    }
}
