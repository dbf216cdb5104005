//! Reading the main ADC's results.

use core::ops::Range;

use super::{Chain, Link, flavor};
use crate::bq79616::registers::{Busbar, Dietemp1, Tsref, Vcell1};
use crate::bq79616::{GpioReadings, GpioRow, convert};
use crate::readings::Row;
use crate::registers::Register;
use crate::{Bq79616, Cells, ConfigError, Error, Invalid, Readings, Target, Temperature, Voltage};

#[flavor]
impl<L: Link<Chip = Bq79616>, const N: usize> Chain<L, Bq79616, N> {
    /// Reads every cell, in one exchange that is as long as the fullest monitor needs.
    ///
    /// A monitor that is silent, not configured or not measuring spoils only its own cells.
    pub async fn cells(&mut self) -> Result<Cells<N>, Error<L::Error>> {
        self.recover().await?;
        let most = self.layout.cells_per_device().iter().fold(1, |most, &cells| cells.max(most));
        let mut cells = Cells::empty(convert::CELL);
        // The top cell has the lowest address.
        let (register, words) = (Vcell1::ADDRESS + 2 - 2 * u16::from(most), usize::from(most));
        let rows = cells.codes.as_flattened_mut().as_flattened_mut();
        let has_answered = self.fill(Target::All, register, 2 * words, rows, 32).await?;
        let rows = cells.rows.iter_mut().zip(&mut cells.codes).zip(self.layout.cells_per_device());
        for (device, ((row, codes), &count)) in rows.enumerate() {
            codes.get_mut(..words).unwrap_or_default().reverse();
            let validity = self.validity(device, has_answered.get(device) == Some(&true));
            *row = Row { cells: count, validity, bus_bars: self.monitor(device).bus_bars };
        }
        Ok(cells)
    }

    /// Reads the dedicated bus-bar input.
    pub async fn bus_bars(&mut self) -> Result<Readings<Voltage, N>, Error<L::Error>> {
        self.results(Busbar::ADDRESS, convert::bus_bar).await
    }

    /// Reads the thermistor reference.
    pub async fn tsref(&mut self) -> Result<Readings<Voltage, N>, Error<L::Error>> {
        self.results(Tsref::ADDRESS, convert::tsref).await
    }

    /// Reads the die temperature that the main ADC measures.
    pub async fn die_temperatures(&mut self) -> Result<Readings<Temperature, N>, Error<L::Error>> {
        self.results(Dietemp1::ADDRESS, convert::die_temperature).await
    }

    /// Reads these pins, at two bytes each. `0..2` is GPIO1 and GPIO2.
    ///
    /// For ratios and temperatures, add an earlier [`tsref`](Self::tsref) reading with
    /// [`GpioReadings::with_tsref`].
    pub async fn gpios(&mut self, pins: Range<usize>) -> Result<GpioReadings<N>, Error<L::Error>> {
        self.read_gpios(pins, false).await
    }

    /// Reads TSREF and these pins together. TSREF lies just before pin 0, so the pins below the
    /// range travel too.
    pub async fn gpios_with_tsref(
        &mut self,
        pins: Range<usize>,
    ) -> Result<GpioReadings<N>, Error<L::Error>> {
        self.read_gpios(pins, true).await
    }

    async fn read_gpios(
        &mut self,
        pins: Range<usize>,
        has_tsref: bool,
    ) -> Result<GpioReadings<N>, Error<L::Error>> {
        if pins.is_empty() || pins.end > 8 {
            return Err(ConfigError::NoSuchPin.into());
        }
        self.recover().await?;
        let skipped = if has_tsref { 0 } else { pins.start as u8 + 1 };
        let wanted = (0xFF << pins.start) & (0xFF >> (8 - pins.end));
        let (register, length) =
            (Tsref::ADDRESS + 2 * u16::from(skipped), 2 * (pins.end + 1 - usize::from(skipped)));
        let mut codes = [[[0; 2]; 9]; N];
        let rows = codes.as_flattened_mut().as_flattened_mut();
        let has_answered = self.fill(Target::All, register, length, rows, 18).await?;
        let rows = Readings::from_fn(self.layout.devices(), |device| {
            self.validity(device, has_answered.get(device) == Some(&true))?;
            let monitor = self.monitor(device);
            if monitor.is_spi_open {
                return Err(Invalid::Disturbed);
            }
            let tsref = match codes.get(device) {
                Some(&[code, ..]) if has_tsref => convert::tsref(i16::from_be_bytes(code)),
                _ => Err(Invalid::NotMeasured),
            };
            let pins = wanted & monitor.converted_pins & monitor.gpios.analog();
            Ok(GpioRow { pins, has_tsref_on: monitor.has_tsref, tsref })
        });
        Ok(GpioReadings { codes, skipped, rows })
    }

    async fn results<T: Copy>(
        &mut self,
        register: u16,
        convert: fn(i16) -> Result<T, Invalid>,
    ) -> Result<Readings<T, N>, Error<L::Error>> {
        self.recover().await?;
        let codes = self.collect::<2>(Target::All, register, 2).await?;
        Ok(Readings::from_fn(codes.len(), |device| {
            let code = codes.device(device).ok_or(Invalid::NoAnswer)?;
            self.monitor(device).validity()?;
            convert(i16::from_be_bytes(*code))
        }))
    }

    fn validity(&self, device: usize, has_answered: bool) -> Result<(), Invalid> {
        if has_answered { self.monitor(device).validity() } else { Err(Invalid::NoAnswer) }
    }
}
