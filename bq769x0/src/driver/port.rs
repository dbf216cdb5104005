//! Register transfers: CRCs, retries and read-back.

use super::{I2c, flavor};
use crate::registers::Register;
use crate::{Error, Interface};

const READ_ATTEMPTS: u8 = 3;

#[derive(Debug)]
pub(super) struct Port<B> {
    pub(super) bus: B,
    pub(super) interface: Interface,
}

#[flavor]
impl<B: I2c> Port<B> {
    /// Reads consecutive registers in one transfer, which keeps each pair of bytes coherent.
    ///
    /// `pairs` has room for each value and its CRC.
    pub(super) async fn read_into(
        &mut self,
        first: u8,
        pairs: &mut [[u8; 2]],
    ) -> Result<(), Error<B::Error>> {
        let length = pairs.len() << u8::from(self.interface.has_crc());
        // Each attempt sends the register again, because the chip's pointer has moved on.
        for _ in 0..READ_ATTEMPTS {
            let reply = pairs.as_flattened_mut().get_mut(..length).unwrap_or_default();
            self.bus
                .write_read(self.interface.address() as u8, &[first], reply)
                .await
                .map_err(Error::Bus)?;
            if self.interface.unpack(pairs) {
                return Ok(());
            }
        }
        Err(Error::Crc)
    }

    pub(super) async fn read_byte(&mut self, register: u8) -> Result<u8, Error<B::Error>> {
        let mut reply = [[0; 2]];
        self.read_into(register, &mut reply).await?;
        Ok(reply[0][0])
    }

    pub(super) async fn read<R: Register>(&mut self) -> Result<R, Error<B::Error>> {
        self.read_byte(R::ADDRESS).await.map(R::from_byte)
    }

    pub(super) async fn read_word(&mut self, high: u8) -> Result<u16, Error<B::Error>> {
        let mut reply = [[0; 2]; 2];
        self.read_into(high, &mut reply).await?;
        Ok(u16::from_be_bytes([reply[0][0], reply[1][0]]))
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
