//! The 32-byte window: data flash, the blocks of a sealed gauge, and authentication.

use super::{DelayNs, Gauge, I2c, flavor};
use crate::authentication::ByteOrder;
use crate::command::register;
use crate::flash::{Block, Changes, KEY_SUBCLASS, checksum};
use crate::{Access, Error, Firmware};

/// TI gives no figure for loading the window.
const SELECT_MS: u16 = 50;
const COMMIT_MS: u16 = 250;
const DIGEST_MS: u16 = 50;

#[derive(Clone, Copy)]
enum Window {
    Flash {
        subclass: u8,
        block: u8,
    },
    /// One of those that a sealed gauge offers too.
    Public {
        block: u8,
        sealed: bool,
    },
}

#[flavor]
impl<B: I2c, D: DelayNs> Gauge<B, D> {
    /// Reads 32 raw bytes of a subclass, from offset 32 × `block`, on any firmware.
    pub async fn read_block(
        &mut self,
        subclass: u8,
        block: u8,
    ) -> Result<[u8; 32], Error<B::Error>> {
        self.open(if subclass == KEY_SUBCLASS { Access::Full } else { Access::Unsealed }).await?;
        self.load_flash(subclass, block).await
    }

    /// Reads Manufacturer Info Block A, at any access level.
    pub async fn manufacturer_info(&mut self) -> Result<[u8; 32], Error<B::Error>> {
        let window = self.public_window(1).await?;
        self.load(window).await
    }

    /// Reads the raw lifetime data block, at any access level.
    pub async fn lifetime_block(&mut self) -> Result<[u8; 32], Error<B::Error>> {
        let window = self.public_window(4).await?;
        self.load(window).await
    }

    /// Has the gauge hash `challenge` with its key, at any access level. Challenge and digest are
    /// in SHA-1's byte order.
    pub async fn answer_challenge(
        &mut self,
        challenge: &[u8; 20],
        order: ByteOrder,
    ) -> Result<[u8; 20], Error<B::Error>> {
        let window = self.public_window(0).await?;
        self.select(window).await?;
        for (register, byte) in (register::BLOCK_DATA..).zip(order.arrange(*challenge)) {
            self.send(&[register, byte], 0).await?;
        }
        self.send(&[register::AUTHENTICATE_CHECKSUM, checksum(challenge)], DIGEST_MS).await?;
        let mut digest = [0; 20];
        self.fetch(register::BLOCK_DATA, &mut digest).await?;
        Ok(order.arrange(digest))
    }

    /// Whether the gauge holds `key`. Use a new random `challenge` each time.
    #[cfg(feature = "sha1")]
    pub async fn authenticate(
        &mut self,
        key: &[u8; 16],
        challenge: &[u8; 20],
        order: ByteOrder,
    ) -> Result<bool, Error<B::Error>> {
        let answer = self.answer_challenge(challenge, order).await?;
        let expected = crate::authentication::digest(key, challenge);
        // No early exit, so that the time taken tells nothing.
        Ok(answer.iter().zip(expected).fold(0, |differences, (a, b)| differences | (a ^ b)) == 0)
    }

    /// Starts a call that needs more than a sealed gauge allows.
    pub(super) async fn open(&mut self, needed: Access) -> Result<Firmware, Error<B::Error>> {
        self.leave_calibration_mode().await?;
        // Until its first measurement the gauge drops flash writes.
        self.await_measurement().await?;
        let firmware = self.firmware().await?;
        if self.known.reopen_due {
            self.reopen().await?;
        }
        self.require(needed).await?;
        Ok(firmware)
    }

    pub(super) async fn load_flash(
        &mut self,
        subclass: u8,
        block: u8,
    ) -> Result<Block, Error<B::Error>> {
        self.load(Window::Flash { subclass, block }).await
    }

    /// Writes checked changes block by block, from the highest subclass down. `configure` relies
    /// on that order: the design capacity, by which it knows a pack, follows the calibration.
    pub(super) async fn store(
        &mut self,
        changes: &dyn Changes,
        firmware: Firmware,
    ) -> Result<(), Error<B::Error>> {
        let mut done = (u8::MAX, u8::MAX);
        while let Some((subclass, block)) = changes.block_before(done, firmware) {
            done = (subclass, block);
            let old = self.load_flash(subclass, block).await?;
            let new = changes.applied(old, done, firmware);
            if new == old {
                continue;
            }
            // Single bytes, which work at every clock rate.
            for (register, (old, new)) in (register::BLOCK_DATA..).zip(old.iter().zip(&new)) {
                if old != new {
                    self.send(&[register, *new], 0).await?;
                }
            }
            // A byte that went to the wrong register may leave the checksum right.
            if !self.window_shows(&new).await? {
                return Err(Error::NotWritten { subclass, block });
            }
            self.known.reset_due = true;
            self.send(&[register::BLOCK_CHECKSUM, checksum(&new)], COMMIT_MS).await?;
            // Selected anew: after a refused commit the window still shows the new bytes.
            let stored = self.load_flash(subclass, block).await?;
            if changes.applied(stored, done, firmware) != stored {
                return Err(Error::NotWritten { subclass, block });
            }
        }
        Ok(())
    }

    async fn window_shows(&mut self, expected: &Block) -> Result<bool, Error<B::Error>> {
        let mut window = [0; 32];
        // The read itself may be what is damaged.
        for _ in 0..3 {
            self.fetch(register::BLOCK_DATA, &mut window).await?;
            if window == *expected {
                return Ok(true);
            }
        }
        Ok(false)
    }

    async fn public_window(&mut self, block: u8) -> Result<Window, Error<B::Error>> {
        Ok(Window::Public { block, sealed: self.access().await? == Access::Sealed })
    }

    async fn select(&mut self, window: Window) -> Result<(), Error<B::Error>> {
        let block = match window {
            Window::Flash { subclass, block } => {
                self.send(&[register::BLOCK_CONTROL, 0], 0).await?;
                self.send(&[register::FLASH_CLASS, subclass], 0).await?;
                block
            }
            Window::Public { block, sealed } => {
                if !sealed {
                    self.send(&[register::BLOCK_CONTROL, 1], 0).await?;
                }
                block
            }
        };
        self.send(&[register::FLASH_BLOCK, block], SELECT_MS).await
    }

    /// Loads until two results in a row agree. The checksum does not cover the selection: one that
    /// arrives damaged gives another block, with a checksum that is right.
    async fn load(&mut self, window: Window) -> Result<Block, Error<B::Error>> {
        let mut previous = self.load_once(window).await?;
        for _ in 0..3 {
            let block = self.load_once(window).await?;
            if block == previous {
                return Ok(block);
            }
            previous = block;
        }
        Err(Error::Unsteady)
    }

    async fn load_once(&mut self, window: Window) -> Result<Block, Error<B::Error>> {
        let (mut block, mut received) = ([0; 32], [0]);
        for _ in 0..3 {
            self.select(window).await?;
            self.fetch(register::BLOCK_DATA, &mut block).await?;
            self.fetch(register::BLOCK_CHECKSUM, &mut received).await?;
            if [checksum(&block)] == received {
                return Ok(block);
            }
        }
        Err(Error::Checksum { computed: checksum(&block), received: received[0] })
    }
}
