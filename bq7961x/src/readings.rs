//! Measurements of a whole chain, each a value or the reason why there is none.

use core::ops::Deref;

use crate::thermistor::{Curve, Divider};
use crate::{Invalid, Ratio, Temperature, Voltage};

/// The code that every converter gives for "no result".
pub(crate) const NO_RESULT: i16 = i16::MIN;

/// A converter's step, in µV with 16 fractional bits, so that converting needs no division.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(crate) struct Lsb {
    whole: u16,
    fraction: u16,
}

impl Lsb {
    pub(crate) const fn nanovolts(nanovolts: u32) -> Self {
        Self::tenths_of_nanovolts(nanovolts * 10)
    }

    pub(crate) const fn tenths_of_nanovolts(tenths: u32) -> Self {
        let fraction = ((tenths % 10_000) * 65_536 + 5_000) / 10_000;
        Self { whole: (tenths / 10_000) as u16, fraction: fraction as u16 }
    }

    pub(crate) const fn voltage(self, code: i16) -> Result<Voltage, Invalid> {
        if code == NO_RESULT {
            return Err(Invalid::NoResult);
        }
        let fraction = (code as i32 * self.fraction as i32 + 0x8000) >> 16;
        Ok(Voltage::from_microvolts(code as i32 * self.whole as i32 + fraction))
    }
}

pub(crate) const fn die_temperature(code: i16, microcelsius: i32) -> Result<Temperature, Invalid> {
    match code {
        NO_RESULT => Err(Invalid::NoResult),
        _ => Ok(Temperature::from_microcelsius(code as i32 * microcelsius)),
    }
}

/// A pin's voltage as a part of TSREF, which must be within `tolerance` µV of `nominal` µV.
pub(crate) const fn ratio(
    gpio: Voltage,
    tsref: Voltage,
    nominal: i32,
    tolerance: u32,
) -> Result<Ratio, Invalid> {
    let whole @ 1.. = tsref.microvolts() else { return Err(Invalid::NoReference) };
    if whole.abs_diff(nominal) > tolerance {
        return Err(Invalid::NoReference);
    }
    // Long division, two digits at a time, stays within 32 bits.
    let (mut ppm, mut rest, mut rounds) = (gpio.microvolts() / whole, gpio.microvolts() % whole, 3);
    while rounds > 0 {
        (ppm, rest, rounds) = (ppm * 100 + rest * 100 / whole, rest * 100 % whole, rounds - 1);
    }
    Ok(Ratio::from_ppm(ppm))
}

pub(crate) fn thermistor(
    ratio: Ratio,
    divider: Divider,
    curve: &impl Curve,
) -> Result<Temperature, Invalid> {
    divider.resistance(ratio).and_then(|it| curve.temperature(it)).map_err(Invalid::Thermistor)
}

/// One measurement from each monitor. It dereferences to a slice, by the monitors' indices.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Readings<T, const N: usize> {
    items: [Result<T, Invalid>; N],
    devices: u8,
}

impl<T: Copy, const N: usize> Readings<T, N> {
    pub(crate) fn from_fn(
        devices: usize,
        mut item: impl FnMut(usize) -> Result<T, Invalid>,
    ) -> Self {
        let item =
            |device| if device < devices { item(device) } else { Err(Invalid::NoSuchChannel) };
        Self { items: core::array::from_fn(item), devices: devices as u8 }
    }

    /// The measurement of one monitor.
    pub fn device(&self, index: usize) -> Result<T, Invalid> {
        *self.get(index).ok_or(Invalid::NoSuchChannel)?
    }
}

impl<T, const N: usize> Deref for Readings<T, N> {
    type Target = [Result<T, Invalid>];

    fn deref(&self) -> &Self::Target {
        self.items.get(..self.devices.into()).unwrap_or_default()
    }
}

/// What is known about one monitor's row of [`Cells`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(crate) struct Row {
    pub(crate) cells: u8,
    pub(crate) validity: Result<(), Invalid>,
    pub(crate) bus_bars: u16,
}

/// The cell voltages of up to `N` monitors with `INPUTS` inputs each, kept as two bytes a cell.
#[derive(Debug, Clone, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Cells<const N: usize, const INPUTS: usize = 16> {
    /// Bottom cell first, high byte first.
    pub(crate) codes: [[[u8; 2]; INPUTS]; N],
    pub(crate) rows: [Row; N],
    lsb: Lsb,
}

impl<const N: usize, const INPUTS: usize> Cells<N, INPUTS> {
    pub(crate) const fn empty(lsb: Lsb) -> Self {
        let row = Row { cells: 0, validity: Err(Invalid::NoSuchChannel), bus_bars: 0 };
        Self { codes: [[[0; 2]; INPUTS]; N], rows: [row; N], lsb }
    }

    /// Every cell of the layout from the bottom up, those of a silent monitor included.
    pub fn iter(&self) -> impl Iterator<Item = Result<Voltage, Invalid>> + Clone {
        (0..N).flat_map(|device| self.device(device))
    }

    /// The cells of one monitor from the bottom up. There are none if there is no such monitor.
    pub fn device(&self, index: usize) -> impl Iterator<Item = Result<Voltage, Invalid>> + Clone {
        let cells = self.rows.get(index).map_or(0, |row| row.cells.into());
        (0..cells).map(move |cell| self.judge(index, cell))
    }

    /// The cell with this index in the whole chain.
    pub fn cell(&self, mut index: usize) -> Result<Voltage, Invalid> {
        for (device, row) in self.rows.iter().enumerate() {
            match index.checked_sub(row.cells.into()) {
                Some(rest) => index = rest,
                None => return self.judge(device, index),
            }
        }
        Err(Invalid::NoSuchChannel)
    }

    /// What one input measured, even if it spans a bus bar or no cell can have that voltage.
    pub fn input(&self, device: usize, input: usize) -> Result<Voltage, Invalid> {
        let row = self.rows.get(device).filter(|row| input < row.cells.into());
        row.ok_or(Invalid::NoSuchChannel)?.validity?;
        let code = self.codes.get(device).and_then(|codes| codes.get(input));
        self.lsb.voltage(i16::from_be_bytes(*code.ok_or(Invalid::NoSuchChannel)?))
    }

    fn judge(&self, device: usize, cell: usize) -> Result<Voltage, Invalid> {
        if self.rows.get(device).is_some_and(|row| row.bus_bars >> cell & 1 != 0) {
            return Err(Invalid::BusBar);
        }
        // An open or damaged input still converts, often to near full scale.
        let voltage = self.input(device, cell)?;
        let is_plausible = (-2_000_000..=5_000_000).contains(&voltage.microvolts());
        if is_plausible { Ok(voltage) } else { Err(Invalid::OutOfRange) }
    }
}
