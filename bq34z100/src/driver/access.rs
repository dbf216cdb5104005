//! Access levels, resets, and the steps that cannot be undone.

use super::{BUS_FREE_US, DelayNs, Gauge, I2c, flavor};
use crate::command::register;
use crate::flash::{Change, parameter};
use crate::subcommand::action;
use crate::{ADDRESS, Access, ControlStatus, Error, Key, Keys};

/// After this long the gauge has forgotten half a key.
pub(super) const KEY_SILENCE_MS: u16 = 4000;
const RESET_MS: u16 = 2000;
const TRIES: u8 = 4;

#[flavor]
impl<B: I2c, D: DelayNs> Gauge<B, D> {
    /// The present access level.
    pub async fn access(&mut self) -> Result<Access, Error<B::Error>> {
        self.firmware().await?;
        self.level().await
    }

    /// Unseals the gauge if it is sealed. A wrong key takes 13 s to fail.
    ///
    /// A gauge that was ever sealed seals itself at each reset, so the driver keeps the key until
    /// [`reseal`](Self::reseal), to carry on after the resets that writing and calibrating need.
    pub async fn unseal(&mut self, key: Key) -> Result<(), Error<B::Error>> {
        self.firmware().await?;
        self.await_measurement().await?;
        self.climb(key, Access::Unsealed).await?;
        self.known.unseal_key = Some(key);
        Ok(())
    }

    /// Unseals the gauge and enters full access, which the keys and ROM mode need.
    pub async fn enter_full_access(&mut self, keys: Keys) -> Result<(), Error<B::Error>> {
        self.unseal(keys.unseal).await?;
        self.climb(keys.full_access, Access::Full).await?;
        self.known.full_access_key = Some(keys.full_access);
        Ok(())
    }

    /// Seals a gauge that has been sealed before, by a reset if need be. It never seals one for
    /// the first time: that is [`Error::NeverSealed`].
    pub async fn reseal(&mut self) -> Result<(), Error<B::Error>> {
        let level = self.access().await?;
        (self.known.unseal_key, self.known.full_access_key) = (None, None);
        if level == Access::Sealed {
            return Ok(());
        }
        if self.known.was_sealed {
            return self.seal().await;
        }
        self.full_reset().await?;
        if self.level().await? == Access::Sealed { Ok(()) } else { Err(Error::NeverSealed) }
    }

    /// Seals the gauge for the first time. From then on it starts sealed, and only `keys` open
    /// it, so they are first compared with the stored ones. Needs full access.
    pub async fn seal_irreversibly(&mut self, keys: Keys) -> Result<(), Error<B::Error>> {
        if self.keys().await? != keys {
            return Err(Error::WrongKey);
        }
        if !keys.are_usable() {
            return Err(Error::UnusableKey);
        }
        (self.known.unseal_key, self.known.full_access_key) = (None, None);
        self.seal().await
    }

    /// Reads the access keys. Needs full access.
    pub async fn keys(&mut self) -> Result<Keys, Error<B::Error>> {
        let unseal = Key::new(self.read_parameter(parameter::SEALED_TO_UNSEALED).await?);
        Ok(Keys::new(unseal, Key::new(self.read_parameter(parameter::UNSEALED_TO_FULL).await?)))
    }

    /// Replaces both access keys and reads them back. Once the gauge is sealed, nothing recovers
    /// a lost key. Needs full access.
    pub async fn change_keys_irreversibly(&mut self, keys: Keys) -> Result<(), Error<B::Error>> {
        if !keys.are_usable() {
            return Err(Error::UnusableKey);
        }
        let changes = [
            parameter::SEALED_TO_UNSEALED.to(keys.unseal.value()),
            parameter::UNSEALED_TO_FULL.to(keys.full_access.value()),
        ];
        self.write_unguarded(&changes, Access::Full).await?;
        self.known.unseal_key = Some(keys.unseal);
        self.known.full_access_key = Some(keys.full_access);
        self.apply().await
    }

    /// Replaces the authentication key and reads it back. Needs full access.
    pub async fn change_authentication_key_irreversibly(
        &mut self,
        key: &[u8; 16],
    ) -> Result<(), Error<B::Error>> {
        let key = u128::from_be_bytes(*key);
        let changes: [Change; 4] = [
            parameter::AUTHEN_KEY3.to((key >> 96) as u32),
            parameter::AUTHEN_KEY2.to((key >> 64) as u32),
            parameter::AUTHEN_KEY1.to((key >> 32) as u32),
            parameter::AUTHEN_KEY0.to(key as u32),
        ];
        self.write_unguarded(&changes, Access::Full).await?;
        self.apply().await
    }

    /// Sends IT_ENABLE, which starts learning and lifetime logging. No command stops them.
    /// Configure and calibrate first.
    pub async fn enable_impedance_track_irreversibly(&mut self) -> Result<(), Error<B::Error>> {
        self.open(Access::Unsealed).await?;
        self.control(action::IT_ENABLE, 250).await?;
        for _ in 0..TRIES {
            if self.control_status().await?.contains(ControlStatus::QEN) {
                return Ok(());
            }
            self.delay.delay_ms(500).await;
        }
        Err(Error::Ignored { subcommand: action::IT_ENABLE })
    }

    /// Switches the gauge to HDQ for good: only a command sent over HDQ brings I2C back, and this
    /// driver speaks none. Nothing can be read back.
    pub async fn switch_to_hdq_irreversibly(&mut self) -> Result<(), Error<B::Error>> {
        self.open(Access::Unsealed).await?;
        self.control(action::SWITCH_TO_HDQ, 200).await
    }

    /// Writes any LED_Comm Configuration, modes 2 and 4 included, which drive LEDs from the I2C
    /// pins. The gauge is not reset; expect it to be silent from its next reset at the latest.
    pub async fn give_bus_pins_to_leds_irreversibly(
        &mut self,
        led_comm: u8,
    ) -> Result<(), Error<B::Error>> {
        let change = parameter::LED_COMM_CONFIGURATION.to(led_comm);
        self.write_unguarded(&[change], Access::Unsealed).await
    }

    /// Resets the gauge and waits 2 s for new readings. One that was ever sealed comes up sealed.
    pub async fn reset(&mut self) -> Result<(), Error<B::Error>> {
        self.firmware().await?;
        self.require(Access::Unsealed).await?;
        self.known.reopen_due = false;
        self.full_reset().await
    }

    async fn full_reset(&mut self) -> Result<(), Error<B::Error>> {
        self.control(action::RESET, RESET_MS).await?;
        (self.known.reset_due, self.known.scale) = (false, None);
        self.await_measurement().await
    }

    /// Resets, and regains access as far as the keys are known.
    pub(super) async fn restart(&mut self) -> Result<(), Error<B::Error>> {
        self.known.reopen_due = true;
        self.full_reset().await?;
        self.reopen().await
    }

    /// Makes what was written take effect.
    pub(super) async fn apply(&mut self) -> Result<(), Error<B::Error>> {
        if self.known.reset_due { self.restart().await } else { Ok(()) }
    }

    pub(super) async fn reopen(&mut self) -> Result<(), Error<B::Error>> {
        let mut outcome = Ok(());
        if let Some(key) = self.known.unseal_key {
            outcome = self.climb(key, Access::Unsealed).await;
        }
        if let (Ok(()), Some(key)) = (&outcome, self.known.full_access_key) {
            outcome = self.climb(key, Access::Full).await;
        }
        // A key given to a gauge that was already open was never tried. It must not fail each call.
        if let Err(Error::WrongKey | Error::UnusableKey) = outcome {
            (self.known.unseal_key, self.known.full_access_key) = (None, None);
        }
        self.known.reopen_due &= outcome.is_err();
        outcome
    }

    pub(super) async fn level(&mut self) -> Result<Access, Error<B::Error>> {
        let level = self.control_status().await?.access();
        self.known.was_sealed |= level == Access::Sealed;
        Ok(level)
    }

    pub(super) async fn require(&mut self, needed: Access) -> Result<(), Error<B::Error>> {
        if self.level().await? >= needed { Ok(()) } else { Err(Error::Needs(needed)) }
    }

    async fn climb(&mut self, key: Key, to: Access) -> Result<(), Error<B::Error>> {
        if self.level().await? >= to {
            return Ok(());
        }
        if !key.is_usable() {
            return Err(Error::UnusableKey);
        }
        let [first, second, third, fourth] = key.value().to_le_bytes();
        for attempt in 0..TRIES {
            if attempt > 0 {
                self.owed_ms = KEY_SILENCE_MS;
            }
            self.pause().await;
            self.owed_ms = KEY_SILENCE_MS;
            for half in [[register::CONTROL, first, second], [register::CONTROL, third, fourth]] {
                self.bus.write(ADDRESS, &half).await.map_err(Error::Bus)?;
                self.delay.delay_us(BUS_FREE_US).await;
            }
            self.owed_ms = 100;
            if self.level().await? >= to {
                return Ok(());
            }
        }
        Err(Error::WrongKey)
    }

    async fn seal(&mut self) -> Result<(), Error<B::Error>> {
        for _ in 0..TRIES {
            self.control(action::SEALED, 200).await?;
            if self.level().await? == Access::Sealed {
                return Ok(());
            }
        }
        // A gauge that was sealed before may ignore the subcommand, but not a reset.
        self.full_reset().await?;
        let sealed = self.level().await? == Access::Sealed;
        if sealed { Ok(()) } else { Err(Error::Ignored { subcommand: action::SEALED }) }
    }
}
