//! Everything that the chip measures, read in one call.

use core::fmt;
use core::ops::Range;

use crate::freshness::{Freshness, Wait};
use crate::registers::{
    ADC_BITS, BAT, CC, CcCfg, CellBal1, Register, SysCtrl1, SysCtrl2, SysStat, TS1, VC1,
};
use crate::thermistor::Curve;
use crate::{
    CellMap, CellSet, Chip, Current, Faults, Fets, Invalid, Resistance, Shunt, Temperature,
    TemperatureSource, Trim, Voltage, convert,
};

const END: u8 = CC + 2;

/// The chip's state and measurements at one moment.
///
/// It keeps the raw codes and converts on demand, so you pay only for what you use. Each
/// measurement is valid or [`Invalid`] by itself: a broken thermistor hides no cell.
#[derive(Clone, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Snapshot {
    /// The registers by address. Those not read are 0.
    image: [u8; END as usize],
    map: CellMap,
    trim: Trim,
    shunt: Option<Shunt>,
    cells: Wait,
    temperatures: Wait,
    current: Wait,
}

impl Snapshot {
    pub(crate) const REGISTERS: usize = END as usize;

    /// From each register's value and CRC.
    pub(crate) fn new(
        pairs: &[[u8; 2]],
        map: CellMap,
        trim: Trim,
        shunt: Option<Shunt>,
        &Freshness { cells, temperatures, current, .. }: &Freshness,
    ) -> Self {
        let image = core::array::from_fn(|address| pairs.get(address).map_or(0, |pair| pair[0]));
        Self { image, map, trim, shunt, cells, temperatures, current }
    }

    /// The registers to read, leaving out those of absent groups. The status comes last, so that
    /// it also shows a fault that began while the measurements were read.
    pub(crate) const fn spans(chip: Chip) -> &'static [Range<u8>] {
        const CONTROL: Range<u8> = SysCtrl1::ADDRESS..SysCtrl2::ADDRESS + 1;
        const FIRST: u8 = CcCfg::ADDRESS;
        match chip {
            Chip::Bq76920 => &[FIRST..VC1 + 10, BAT..TS1 + 2, CC..END, CONTROL, 0..2],
            Chip::Bq76930 => &[FIRST..VC1 + 20, BAT..TS1 + 4, CC..END, CONTROL, 0..3],
            Chip::Bq76940 => &[FIRST..END, 0..CONTROL.end],
        }
    }

    /// The latched faults.
    pub fn faults(&self) -> Faults {
        self.sys_stat().into()
    }

    /// The FETs, as the chip drives them.
    pub fn fets(&self) -> Fets {
        self.sys_ctrl2().into()
    }

    /// The cells being balanced. Their readings and their neighbours' are disturbed.
    pub fn balancing(&self) -> CellSet {
        let group = |index: u8| u16::from(self.byte(CellBal1::ADDRESS + index) & 0x1F);
        self.map.cells_on(group(0) | group(1) << 5 | group(2) << 10)
    }

    /// Whether a load is attached. `None` while the charge FET is on, when the chip cannot tell.
    ///
    /// After an overcurrent, open both FETs and wait for `Some(false)`. This does not work with
    /// high-side FETs, or with a charge FET in a path of its own.
    pub fn load_present(&self) -> Option<bool> {
        (!self.fets().charge).then(|| self.sys_ctrl1().contains(SysCtrl1::LOAD_PRESENT))
    }

    /// The voltage of one cell. Index 0 is the bottom cell.
    pub fn cell(&self, index: usize) -> Result<Voltage, Invalid> {
        self.input_voltage(self.map.input_indices().nth(index).ok_or(Invalid::NoSuchChannel)?)
    }

    /// The voltage of each cell, from the bottom up.
    pub fn cells(&self) -> impl Iterator<Item = Result<Voltage, Invalid>> + Clone + '_ {
        self.map.input_indices().map(|input| self.input_voltage(input))
    }

    /// The pack's voltage. The chip adds up its inputs for this, so it is no second measurement.
    pub fn pack_voltage(&self) -> Result<Voltage, Invalid> {
        match self.adc_word(BAT, self.cells)? {
            0 => Err(Invalid::NoVoltage),
            code => Ok(self.trim.pack_voltage(code, self.map.cell_count() as u8)),
        }
    }

    /// The mean current of the latest 250 ms conversion. Charging is positive.
    ///
    /// Two snapshots can show the same conversion. To count charge, use
    /// [`take_sample`](crate::blocking::Monitor::take_sample).
    pub fn current(&self) -> Result<Current, Invalid> {
        convert::current(self.counter_word()?, self.shunt.ok_or(Invalid::NotMeasured)?)
    }

    /// The voltage behind [`current`](Self::current), which needs no configured shunt.
    pub fn shunt_voltage(&self) -> Result<Voltage, Invalid> {
        self.counter_word().map(convert::shunt_voltage)
    }

    /// What the temperature inputs are set to measure.
    pub fn temperature_source(&self) -> TemperatureSource {
        if self.sys_ctrl1().contains(SysCtrl1::TEMP_SEL) {
            TemperatureSource::Thermistors
        } else {
            TemperatureSource::Die
        }
    }

    /// The temperature of a thermistor. Index 0 is TS1.
    pub fn thermistor(&self, index: usize, curve: &impl Curve) -> Result<Temperature, Invalid> {
        curve.temperature(self.thermistor_resistance(index)?).map_err(Invalid::Thermistor)
    }

    /// The resistance of a thermistor. Index 0 is TS1.
    pub fn thermistor_resistance(&self, index: usize) -> Result<Resistance, Invalid> {
        convert::thermistor_resistance(self.sensor_word(index, TemperatureSource::Thermistors)?)
    }

    /// The temperature of a group's die, which can be 12 °C off. Index 0 is the bottom group.
    pub fn die_temperature(&self, index: usize) -> Result<Temperature, Invalid> {
        convert::die_temperature(self.sensor_word(index, TemperatureSource::Die)?)
    }

    /// SYS_STAT.
    pub fn sys_stat(&self) -> SysStat {
        self.register()
    }

    /// SYS_CTRL1.
    pub fn sys_ctrl1(&self) -> SysCtrl1 {
        self.register()
    }

    /// SYS_CTRL2.
    pub fn sys_ctrl2(&self) -> SysCtrl2 {
        self.register()
    }

    fn register<R: Register>(&self) -> R {
        R::from_byte(self.byte(R::ADDRESS))
    }

    fn input_voltage(&self, input: u8) -> Result<Voltage, Invalid> {
        // Below the first code the chip's UV comparator looks away. A chip gives none above the
        // second (SLUUB41).
        match self.adc_word(VC1 + 2 * input, self.cells)? & ADC_BITS {
            ..0x0518 => Err(Invalid::NoVoltage),
            code @ 0x0518..=0x3DE1 => Ok(self.trim.cell_voltage(code)),
            _ => Err(Invalid::OutOfRange),
        }
    }

    fn sensor_word(&self, index: usize, source: TemperatureSource) -> Result<u16, Invalid> {
        if index >= self.map.chip().groups() {
            return Err(Invalid::NoSuchChannel);
        }
        if source != self.temperature_source() {
            return Err(Invalid::NotMeasured);
        }
        self.adc_word(TS1 + 2 * index as u8, self.temperatures)
    }

    fn adc_word(&self, address: u8, wait: Wait) -> Result<u16, Invalid> {
        if self.faults().contains(Faults::DEVICE) {
            return Err(Invalid::DeviceFault);
        }
        wait.check().map(|()| self.word(address))
    }

    fn counter_word(&self) -> Result<u16, Invalid> {
        if self.register::<CcCfg>() != CcCfg::REQUIRED {
            return Err(Invalid::NotMeasured);
        }
        self.current.check().map(|()| self.word(CC))
    }

    fn word(&self, address: u8) -> u16 {
        u16::from_be_bytes([self.byte(address), self.byte(address + 1)])
    }

    fn byte(&self, address: u8) -> u8 {
        self.image.get(usize::from(address)).copied().unwrap_or(0)
    }
}

impl fmt::Debug for Snapshot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Snapshot")
            .field("faults", &self.faults())
            .field("fets", &self.fets())
            .field("pack_voltage", &self.pack_voltage())
            .field("current", &self.current())
            .field("registers", &format_args!("{:02X?}", self.image))
            .finish()
    }
}
