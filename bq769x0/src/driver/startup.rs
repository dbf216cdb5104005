//! Before there is a driver: booting the chip, and finding out which part it is.

use embedded_hal::digital::OutputPin;
use embedded_hal::i2c::{Error as _, ErrorKind};

use super::{DelayNs, I2c, flavor};
use crate::registers::{CcCfg, Protect1, Register};
use crate::{Address, Error, Interface};

/// Boots a chip out of SHIP mode, in which it also is after power-up. Takes 14 ms.
///
/// `ts1` is whatever raises TS1 when high and **lets go of it** when low, such as a pin behind a
/// diode. A running chip ignores the pulse, but its first thermistor may read wrong for 2 s. If
/// the future is dropped, set the pin low yourself.
#[flavor]
pub async fn boot<P: OutputPin>(ts1: &mut P, delay: &mut impl DelayNs) -> Result<(), P::Error> {
    // It takes a rising edge, then 2 ms high; the chip is up 10 ms later.
    ts1.set_low()?;
    delay.delay_ms(1).await;
    ts1.set_high()?;
    delay.delay_ms(3).await;
    ts1.set_low()?;
    delay.delay_ms(10).await;
    Ok(())
}

/// Finds a booted chip's address, and whether it uses a CRC. Writes no register.
///
/// It cannot tell a bq76920 from a bq76930 or bq76940: no register does.
#[flavor]
pub async fn probe<B: I2c>(bus: &mut B) -> Result<Interface, Error<B::Error>> {
    let first = match probe_at(bus, Address::X08).await {
        Ok(interface) => return Ok(interface),
        Err(error) => error,
    };
    let second = probe_at(bus, Address::X18).await;
    second.map_err(|second| if matches!(second, Error::NotFound) { first } else { second })
}

/// Like [`probe`], at one address only: for a bus with something else at the other.
#[flavor]
pub async fn probe_at<B: I2c>(bus: &mut B, address: Address) -> Result<Interface, Error<B::Error>> {
    let no_answer = |error: B::Error| match error.kind() {
        ErrorKind::NoAcknowledge(_) => Error::NotFound,
        _ => Error::Bus(error),
    };
    // The second byte of a read is either a CRC or the next register. One pair can fit both by
    // chance, so all five protection registers must agree.
    let with_crc = Interface::with_crc(address);
    let (mut fits_crc, mut fits_plain, mut any_bits) = (true, true, 0);
    for register in Protect1::ADDRESS..CcCfg::ADDRESS {
        let (mut pair, mut next) = ([0; 2], [0]);
        bus.write_read(address as u8, &[register], &mut pair).await.map_err(no_answer)?;
        bus.write_read(address as u8, &[register + 1], &mut next).await.map_err(no_answer)?;
        let [value, second] = pair;
        fits_crc &= second == with_crc.read_crc(true, value);
        fits_plain &= [second] == next;
        any_bits |= value;
    }
    match (fits_crc, fits_plain) {
        (true, false) => Ok(with_crc),
        // Nothing but zeros is a bus stuck low.
        (false, true) if any_bits != 0 => Ok(Interface::without_crc(address)),
        _ => Err(Error::NotFound),
    }
}
