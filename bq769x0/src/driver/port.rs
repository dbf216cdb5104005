//! Register transfers: CRCs, retries and read-back.

use super::{I2c, flavor};
use crate::registers::Register;
use crate::{Error, Interface};

/// The longest read: CC_CFG to CC, each byte with its CRC.
const LONGEST_REPLY: usize = 82;
const READ_ATTEMPTS: u8 = 3;

#[derive(Debug)]
pub(super) struct Port<B> {
    pub(super) bus: B,
    pub(super) interface: Interface,
}

#[flavor]
impl<B: I2c> Port<B> {
    /// Reads consecutive registers in one transfer, which keeps each pair of bytes coherent.
    pub(super) async fn read_into(
        &mut self,
        first: u8,
        values: &mut [u8],
    ) -> Result<(), Error<B::Error>> {
        let address = self.interface.address() as u8;
        if !self.interface.has_crc() {
            return self.bus.write_read(address, &[first], values).await.map_err(Error::Bus);
        }
        let mut buffer = [0; LONGEST_REPLY];
        let reply = buffer.get_mut(..2 * values.len()).ok_or(Error::NoSuchRegister)?;
        // Each attempt sends the register again, because the chip's pointer has moved on.
        for _ in 0..READ_ATTEMPTS {
            self.bus.write_read(address, &[first], reply).await.map_err(Error::Bus)?;
            let mut is_intact = true;
            for (index, (value, &[byte, crc])) in
                values.iter_mut().zip(reply.as_chunks().0).enumerate()
            {
                is_intact &= crc == self.interface.read_crc(index == 0, byte);
                *value = byte;
            }
            if is_intact {
                return Ok(());
            }
        }
        Err(Error::Crc)
    }

    pub(super) async fn read_byte(&mut self, register: u8) -> Result<u8, Error<B::Error>> {
        let mut value = 0;
        self.read_into(register, core::slice::from_mut(&mut value)).await?;
        Ok(value)
    }

    pub(super) async fn read<R: Register>(&mut self) -> Result<R, Error<B::Error>> {
        self.read_byte(R::ADDRESS).await.map(R::from_byte)
    }

    pub(super) async fn read_word(&mut self, high: u8) -> Result<u16, Error<B::Error>> {
        let mut bytes = [0; 2];
        self.read_into(high, &mut bytes).await?;
        Ok(u16::from_be_bytes(bytes))
    }

    pub(super) async fn write(&mut self, register: u8, value: u8) -> Result<(), Error<B::Error>> {
        let with_crc = [register, value, self.interface.write_crc(register, value)];
        let [plain @ .., _] = &with_crc;
        let frame: &[u8] = if self.interface.has_crc() { &with_crc } else { plain };
        self.bus.write(self.interface.address() as u8, frame).await.map_err(Error::Bus)
    }

    /// Writes a setting and reads it back.
    pub(super) async fn set(&mut self, register: u8, value: u8) -> Result<(), Error<B::Error>> {
        self.write(register, value).await?;
        self.verify(register, value).await
    }

    pub(super) async fn verify(&mut self, register: u8, value: u8) -> Result<(), Error<B::Error>> {
        let differences = self.read_byte(register).await? ^ value;
        if differences & crate::registers::settings_bits(register) == 0 {
            Ok(())
        } else {
            Err(Error::Verify { register })
        }
    }
}
