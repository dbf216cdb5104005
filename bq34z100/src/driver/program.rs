//! Runs a FlashStream image.

use embedded_hal::i2c::{Error as _, ErrorKind};

use super::access::KEY_SILENCE_MS;
use super::{BUS_FREE_US, DelayNs, Gauge, I2c, flavor};
use crate::command::register::CONTROL;
use crate::flashstream::{
    Command, Failure, FlashStream, LONGEST_TRANSFER, Mismatch, Progress, ROM_STATUS, Target,
    Transfer,
};
use crate::subcommand::{CONTROL_STATUS, DEVICE_TYPE, FW_VERSION};
use crate::{ControlStatus, Error};

const BQ34Z100: u16 = 0x0100;
const ANSWER_MS: u16 = 2;
const KEY_MS: u16 = 100;

#[flavor]
impl<B: I2c, D: DelayNs> Gauge<B, D> {
    /// Loads an image, which replaces the configuration, calibration, learned data and **keys**.
    /// `progress` is called before each line that does something.
    ///
    /// The file's version check comes first, and the run stops at the first failed compare. The
    /// file's key lines are left out if the gauge is in full access already, so for a gauge with
    /// its own keys, call [`enter_full_access`](Self::enter_full_access) first.
    ///
    /// A run that is cut off, by an error, a power loss or a dropped future, may leave the gauge
    /// in ROM mode, silent at its normal address. Then call
    /// [`resume_replacing_everything_in_rom_mode`](Self::resume_replacing_everything_in_rom_mode).
    /// On entering ROM mode the driver forgets what it knew of the gauge.
    pub async fn replace_everything_through_rom_mode(
        &mut self,
        image: &FlashStream<'_>,
        mut progress: impl FnMut(Progress),
    ) -> Result<(), Error<B::Error>> {
        let entry = image.rom_entry_line();
        let mut needs_keys = None;
        let mut in_keys = false;
        for (line, command) in image.commands().take_while(|&(line, _)| line <= entry) {
            progress(Progress { line, lines: image.lines() });
            let changes_gauge = matches!(command, Command::Write(transfer)
                if !is_question(&transfer));
            // Decided once: nothing may come between the halves of a key.
            if changes_gauge && needs_keys.is_none() {
                self.check_before_unlocking().await?;
                needs_keys = Some(self.is_locked().await?);
            }
            let is_key = changes_gauge && line != entry && needs_keys == Some(true);
            if let (true, Command::Write(half)) = (is_key, command) {
                if !in_keys {
                    self.keep_silence().await;
                }
                // Owed if the run is cut off, so that the gauge forgets half a key.
                (in_keys, self.owed_ms) = (true, KEY_SILENCE_MS);
                self.delay.delay_us(BUS_FREE_US).await;
                self.write_line(&half).await?;
                continue;
            }
            if core::mem::take(&mut in_keys) {
                self.owed_ms = KEY_MS;
            }
            if line == entry {
                self.owed_ms = self.owed_ms.max(KEY_MS);
                if self.is_locked().await? {
                    return Err(Failure::Locked.into());
                }
                self.forget();
            }
            if !changes_gauge || line == entry {
                self.run_line(line, command, 0).await?;
            }
        }
        self.run_rom_lines(image, progress).await
    }

    /// Loads an image from its start into a gauge that an interrupted run left in ROM mode.
    ///
    /// **Call this only when you know that the device at 0x0B is this gauge.** The ROM cannot
    /// identify itself, and smart batteries have the same address. The version check cannot run
    /// either, but a `.df.fs` for other firmware fails its firmware sum and is never marked valid.
    /// If the right file fails that sum, the firmware is damaged: resume with a `.bq.fs`.
    pub async fn resume_replacing_everything_in_rom_mode(
        &mut self,
        image: &FlashStream<'_>,
        progress: impl FnMut(Progress),
    ) -> Result<(), Error<B::Error>> {
        if let Some(other) = image.device_type().filter(|&kind| kind != BQ34Z100) {
            return Err(Failure::OtherDevice(other).into());
        }
        if self.answers(Target::Firmware, CONTROL).await? {
            return Err(Failure::NotInRomMode.into());
        }
        self.forget();
        self.run_rom_lines(image, progress).await
    }

    async fn run_rom_lines(
        &mut self,
        image: &FlashStream<'_>,
        mut progress: impl FnMut(Progress),
    ) -> Result<(), Error<B::Error>> {
        // This begins with the wait after ROM entry, which a resumed run may still owe.
        let entry = image.rom_entry_line();
        let mut commands = image.commands().filter(|&(line, _)| line > entry).peekable();
        while let Some((line, command)) = commands.next() {
            progress(Progress { line, lines: image.lines() });
            let wait_ms = if let Some(&(_, Command::Wait(ms))) = commands.peek() { ms } else { 0 };
            self.run_line(line, command, wait_ms).await?;
        }
        // No compare follows the command that leaves ROM mode.
        if self.answers(Target::Rom, ROM_STATUS).await? {
            return Err(Failure::StillInRomMode.into());
        }
        Ok(())
    }

    async fn check_before_unlocking(&mut self) -> Result<(), Error<B::Error>> {
        // A whole-firmware file checks nothing itself.
        let kind = self.ask(DEVICE_TYPE.code, ANSWER_MS).await?;
        if kind != BQ34Z100 {
            return Err(Failure::OtherDevice(kind).into());
        }
        if self.answers(Target::Rom, ROM_STATUS).await? {
            return Err(Failure::RomAddressTaken.into());
        }
        Ok(())
    }

    /// `wait_ms` is owed after a write even if it fails: the gauge may have taken it.
    async fn run_line(
        &mut self,
        line: u32,
        command: Command<'_>,
        wait_ms: u16,
    ) -> Result<(), Error<B::Error>> {
        match command {
            Command::Wait(ms) => {
                // Still owed if the future is dropped.
                self.owed_ms = self.owed_ms.max(ms);
                self.keep_silence().await;
            }
            Command::Write(transfer) => {
                self.pause().await;
                // TI's files leave the wait for an answer to their player.
                self.owed_ms = match transfer.target {
                    Target::Firmware if is_question(&transfer) => ANSWER_MS,
                    _ => wait_ms,
                };
                self.write_line(&transfer).await?;
            }
            Command::Compare(transfer) => {
                let (mut expected, mut found) = ([0; 4], [0; 4]);
                let length = fill(expected.iter_mut(), &transfer);
                let reply = found.get_mut(..length.into()).unwrap_or_default();
                self.read_from(transfer.target, transfer.register, reply).await?;
                if found != expected {
                    let mismatch = Mismatch { line, length, expected, found };
                    return Err(Error::from(match transfer.target {
                        Target::Firmware => Failure::WrongGauge(mismatch),
                        Target::Rom => Failure::Compare(mismatch),
                    }));
                }
            }
        }
        Ok(())
    }

    async fn write_line(&mut self, transfer: &Transfer<'_>) -> Result<(), Error<B::Error>> {
        let mut frame = [transfer.register; 1 + LONGEST_TRANSFER];
        let length = fill(frame.iter_mut().skip(1), transfer);
        let frame = frame.get(..=usize::from(length)).unwrap_or_default();
        self.bus.write(transfer.target.address(), frame).await.map_err(Error::Bus)
    }

    async fn is_locked(&mut self) -> Result<bool, Error<B::Error>> {
        let status = self.ask(CONTROL_STATUS.code, ANSWER_MS).await?;
        Ok(ControlStatus::from_bits_truncate(status).contains(ControlStatus::FAS))
    }

    async fn answers(&mut self, target: Target, register: u8) -> Result<bool, Error<B::Error>> {
        match self.read_from(target, register, &mut [0]).await {
            Ok(()) => Ok(true),
            Err(Error::Bus(error)) if matches!(error.kind(), ErrorKind::NoAcknowledge(_)) => {
                Ok(false)
            }
            Err(error) => Err(error),
        }
    }

    async fn read_from(
        &mut self,
        target: Target,
        register: u8,
        reply: &mut [u8],
    ) -> Result<(), Error<B::Error>> {
        self.pause().await;
        self.bus.write_read(target.address(), &[register], reply).await.map_err(Error::Bus)
    }
}

/// Whether this write belongs to the version check.
fn is_question(transfer: &Transfer<'_>) -> bool {
    [Some(DEVICE_TYPE.code), Some(FW_VERSION.code)].contains(&transfer.control_word())
}

/// Copies a line's data into `slots`, and says how many bytes that was.
fn fill<'a>(slots: impl Iterator<Item = &'a mut u8>, transfer: &Transfer<'_>) -> u8 {
    slots.zip(transfer.data()).fold(0, |count, (slot, byte)| {
        *slot = byte;
        count + 1
    })
}
