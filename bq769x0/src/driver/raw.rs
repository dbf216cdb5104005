//! Typed access to single registers.

use super::{I2c, Monitor, flavor};
use crate::freshness::Wait;
use crate::registers::{
    self, ADC_BITS, CellBal1, CellBal3, Protect1, Register, SysCtrl1, SysCtrl2, SysStat, Word,
    Writable,
};
use crate::{CounterMode, Error};

#[flavor]
impl<B: I2c> Monitor<B> {
    /// Reads one register.
    pub async fn read<R: Register>(&mut self) -> Result<R, Error<B::Error>> {
        self.check_exists(R::ADDRESS)?;
        self.port.read().await
    }

    /// Reads one measurement's code, fresh or not.
    pub async fn read_word(&mut self, word: Word) -> Result<u16, Error<B::Error>> {
        let address = word.address(self.map.chip()).ok_or(Error::NoSuchRegister)?;
        let code = self.port.read_word(address).await?;
        Ok(if matches!(word, Word::Vc(_) | Word::Ts(_)) { code & ADC_BITS } else { code })
    }

    /// Writes one register and reads it back, SYS_STAT and the steps into SHIP mode excepted.
    ///
    /// **This bypasses the driver's guards**: it can balance neighbours and switch protection
    /// off. The driver does keep track, so stale readings are still not reported as good.
    pub async fn write<R: Writable>(&mut self, value: R) -> Result<(), Error<B::Error>> {
        self.write_byte(R::ADDRESS, value.to_byte()).await
    }

    async fn write_byte(&mut self, register: u8, value: u8) -> Result<(), Error<B::Error>> {
        self.check_exists(register)?;
        match register {
            SysStat::ADDRESS => return self.port.write(register, value).await,
            SysCtrl1::ADDRESS => {
                let control = SysCtrl1::from_byte(value & registers::settings_bits(register));
                self.freshness.expect(control);
                return if control.intersects(SysCtrl1::SHUT_A | SysCtrl1::SHUT_B) {
                    self.port.write(register, control.bits()).await
                } else {
                    self.port.set(register, control.bits()).await
                };
            }
            SysCtrl2::ADDRESS => {
                let control = SysCtrl2::from_byte(value);
                self.written_fets = control.into();
                if control.contains(SysCtrl2::CC_EN) {
                    self.counter_mode = CounterMode::Continuous;
                } else {
                    self.counter_mode = CounterMode::OnRequest;
                    self.freshness.current = Wait::STOPPED;
                }
            }
            _ => {
                let index = register.wrapping_sub(Protect1::ADDRESS);
                if let Some(expected) = self.protection.get_mut(usize::from(index)) {
                    *expected = value;
                }
            }
        }
        self.port.set(register, value).await
    }

    fn check_exists(&self, register: u8) -> Result<(), Error<B::Error>> {
        let absent = CellBal1::ADDRESS + self.map.chip().groups() as u8..=CellBal3::ADDRESS;
        if absent.contains(&register) { Err(Error::NoSuchRegister) } else { Ok(()) }
    }
}
