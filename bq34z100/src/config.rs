//! The description of a pack.

use core::fmt;

use crate::{Charge, Current, Resistance, Scale, Shunt, Voltage, units};

/// The voltages of one cell.
///
/// This does not load the gauge's chemistry tables, which come only in images from TI's tools.
/// The presets are typical values: check them against the cell's datasheet.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Chemistry {
    pub(crate) nominal_mv: u16,
    pub(crate) charge_mv: u16,
    /// How much lower the charge voltage is in the warmest band.
    pub(crate) warm_drop_mv: u16,
    pub(crate) empty_mv: u16,
    pub(crate) flash_mv: u16,
    pub(crate) lithium: bool,
}

impl Chemistry {
    /// 3.6 V, charged to 4.2 V (4.1 V when warm), empty at 3.0 V, flash written from 2.8 V.
    pub const LI_ION: Self =
        Self { warm_drop_mv: 100, ..Self::preset([3600, 4200, 3000, 2800], true) };
    /// 3.2 V, charged to 3.6 V, empty at 2.5 V, flash written from 2.4 V.
    pub const LIFEPO4: Self = Self::preset([3200, 3600, 2500, 2400], true);
    /// 2.0 V, charged to 2.4 V, empty at 1.75 V, flash written from 1.6 V.
    pub const LEAD_ACID: Self = Self::preset([2000, 2400, 1750, 1600], false);
    /// NiMH or NiCd: 1.2 V, charged to 1.45 V, empty at 1.0 V, flash written from 0.9 V.
    pub const NICKEL: Self = Self::preset([1200, 1450, 1000, 900], false);

    const fn preset([nominal_mv, charge_mv, empty_mv, flash_mv]: [u16; 4], lithium: bool) -> Self {
        Self { nominal_mv, charge_mv, warm_drop_mv: 0, empty_mv, flash_mv, lithium }
    }

    /// Sets the nominal voltage, from which the design energy follows.
    #[must_use]
    pub const fn with_nominal_voltage(mut self, voltage: Voltage) -> Self {
        self.nominal_mv = millivolts(voltage);
        self
    }

    /// Sets the voltage that the cell is charged to, at most 4.6 V.
    #[must_use]
    pub const fn with_charge_voltage(mut self, voltage: Voltage) -> Self {
        self.charge_mv = millivolts(voltage);
        self
    }

    /// Sets the voltage at which the gauge reports 0 %, from 1.0 to 3.7 V.
    #[must_use]
    pub const fn with_empty_voltage(mut self, voltage: Voltage) -> Self {
        self.empty_mv = millivolts(voltage);
        self
    }

    /// Sets the voltage below which the gauge writes no flash, at most the empty voltage.
    #[must_use]
    pub const fn with_flash_voltage(mut self, voltage: Voltage) -> Self {
        self.flash_mv = millivolts(voltage);
        self
    }
}

/// Rounded down. What does not fit becomes a value that `check` refuses.
const fn millivolts(voltage: Voltage) -> u16 {
    match voltage.microvolts() {
        microvolts @ 0..65_535_000 => (microvolts / 1000) as u16,
        _ => u16::MAX,
    }
}

/// What lies between the pack and the BAT pin.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Divider {
    pub(crate) external: bool,
    /// The ratio times 1000.
    pub(crate) permille: u32,
}

impl Divider {
    /// The gauge's own 5:1 divider, for a single cell.
    pub const INTERNAL: Self = Self { external: false, permille: 5000 };

    /// Two resistors, chosen for about 900 mV across `bottom` when the pack is full.
    pub const fn external(top: Resistance, bottom: Resistance) -> Self {
        let permille = match units::scale(top.milliohms(), 1000, bottom.milliohms()) {
            Some(permille) => permille.saturating_add(1000),
            None => u32::MAX,
        };
        Self { external: true, permille }
    }
}

/// A pack, for `Gauge::configure`.
///
/// A pack beyond 65 V, 32 A, 29 Ah or 327 Wh is scaled down by itself: see [`scale`](Self::scale).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Config {
    pub(crate) cells: u8,
    pub(crate) capacity_mah: u32,
    pub(crate) chemistry: Chemistry,
    pub(crate) divider: Divider,
    pub(crate) shunt: Shunt,
    max_current_ma: u32,
    pub(crate) taper_ma: Option<u32>,
    pub(crate) thermistor: Option<bool>,
    pub(crate) reset_calibration: bool,
    pub(crate) reset_learning: bool,
}

impl Config {
    /// A pack of `cells` in series that holds `capacity`.
    pub const fn new(
        cells: u8,
        capacity: Charge,
        chemistry: Chemistry,
        divider: Divider,
        shunt: Shunt,
    ) -> Self {
        let capacity_mah = match capacity.milliamp_hours() {
            capacity @ 0..=0xFF_FFFF => capacity as u32,
            _ => 0,
        };
        Self {
            cells,
            capacity_mah,
            chemistry,
            divider,
            shunt,
            max_current_ma: 0,
            taper_ma: None,
            thermistor: None,
            reset_calibration: false,
            reset_learning: false,
        }
    }

    /// Sets the largest current to be measured. It matters above 32 A, and checks the shunt.
    #[must_use]
    pub const fn with_max_current(mut self, current: Current) -> Self {
        self.max_current_ma = current.milliamps().unsigned_abs();
        self
    }

    /// Sets the current below which charging counts as finished: a little above the charger's
    /// cut-off. It is C/20 otherwise, or the 1 A (before scaling) that the gauge allows.
    #[must_use]
    pub const fn with_taper_current(mut self, current: Current) -> Self {
        self.taper_ma = Some(current.milliamps().unsigned_abs());
        self
    }

    /// Chooses between a thermistor and the die's sensor. Otherwise the gauge's choice stays.
    #[must_use]
    pub const fn with_thermistor(mut self, fitted: bool) -> Self {
        self.thermistor = Some(fitted);
        self
    }

    /// Replaces a calibrated divider and gains by the nominal ones. Offsets stay.
    #[must_use]
    pub const fn with_calibration_reset(mut self) -> Self {
        self.reset_calibration = true;
        self
    }

    /// Starts Qmax, the learning progress and the cycle count anew, as for new cells. The
    /// resistance table stays until it is learned again.
    #[must_use]
    pub const fn with_learning_reset(mut self) -> Self {
        self.reset_learning = true;
        self
    }

    /// The smallest factors that fit this pack into the gauge. Give them to `Gauge::with_scale`
    /// in any program that reads the gauge without configuring it.
    pub const fn scale(&self) -> Scale {
        let factor = self.least_current_factor();
        Scale::new(self.voltage_factor(), if factor > 255 { 255 } else { factor as u8 })
    }

    /// Checks the description by itself, which can be done at compile time.
    pub const fn check(&self) -> Result<(), ConfigError> {
        let Chemistry { nominal_mv, charge_mv, empty_mv, flash_mv, .. } = self.chemistry;
        let (voltage_factor, factor) = (self.voltage_factor() as u32, self.least_current_factor());
        let rising = flash_mv <= empty_mv && empty_mv < nominal_mv && nominal_mv <= charge_mv;
        let at_pin_fits = if self.divider.external {
            self.cells as u32 * charge_mv as u32 <= self.divider.permille
        } else {
            self.cells == 1
        };
        Err(if !matches!(self.cells.checked_div(voltage_factor as u8), Some(1..=100)) {
            ConfigError::Cells
        } else if !(rising && matches!(empty_mv, 1000..=3700) && charge_mv <= 4600) {
            ConfigError::Voltages
        } else if !at_pin_fits || self.divider.permille > voltage_factor * 65_535 {
            ConfigError::Divider
        } else if factor > 255 || self.capacity_mah < 100 * factor {
            ConfigError::Capacity
        } else if !matches!(self.shunt.microohms().saturating_mul(factor), 120..=47_680)
            || self.shunt.microohms().saturating_mul(self.max_current_ma) > 125_000_000
        {
            ConfigError::Shunt
        } else if matches!(self.taper_ma, Some(taper) if taper < 5 * factor || taper > 1000 * factor)
        {
            ConfigError::TaperCurrent
        } else {
            return Ok(());
        })
    }

    /// A divisor of the cell count, so that the gauge still sees whole cells.
    const fn voltage_factor(&self) -> u8 {
        let full_mv = self.cells as u32 * self.chemistry.charge_mv as u32;
        let mut factor = 1;
        while factor < self.cells {
            let reach = factor as u32 * 65_535;
            if self.cells.is_multiple_of(factor)
                && full_mv <= reach
                && self.divider.permille <= reach
            {
                break;
            }
            factor += 1;
        }
        factor
    }

    /// The nominal voltage of the pack as the gauge sees it.
    pub(crate) const fn scaled_nominal_mv(&self) -> u32 {
        match self.cells.checked_div(self.voltage_factor()) {
            Some(cells) => cells as u32 * self.chemistry.nominal_mv as u32,
            None => 0,
        }
    }

    const fn least_current_factor(&self) -> u32 {
        // Design Energy holds 32767 steps of 10 mWh.
        let capacity_reach = match 327_670_000_u32.checked_div(self.scaled_nominal_mv()) {
            Some(reach @ 1..29_000) => reach,
            _ => 29_000,
        };
        let for_capacity = self.capacity_mah.div_ceil(capacity_reach);
        let for_current = self.max_current_ma.div_ceil(32_767);
        if for_current > for_capacity {
            for_current
        } else if for_capacity > 0 {
            for_capacity
        } else {
            1
        }
    }
}

/// What `Gauge::configure` did.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Configured {
    /// Whether anything was written. If so, the gauge was reset.
    pub changed: bool,
    /// Whether the gauge held a divider or gains other than the nominal ones, and both stayed.
    /// If not, it has yet to be calibrated.
    pub kept_calibration: bool,
    /// Whether the gauge has learned data, which stayed.
    pub kept_learning: bool,
    /// How many settings were left out because their place in this firmware is not known. Only
    /// the original has such.
    pub skipped: u8,
}

/// Why a pack's description was refused.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum ConfigError {
    /// There are no cells, or more than 100 after scaling.
    Cells,
    /// The cell's voltages are out of range, or do not rise from flash to empty, nominal and charge.
    Voltages,
    /// BAT would see more than 1 V, the ratio is too large to store, or several cells are on the
    /// internal divider.
    Divider,
    /// The capacity is below 100 mAh after scaling, or needs a factor above 255.
    Capacity,
    /// The shunt, times the current factor, is outside 0.12 to 47.68 mΩ, or drops over 125 mV.
    Shunt,
    /// The taper current is outside 5 to 1000 mA after scaling.
    TaperCurrent,
    /// The original firmware gauges lithium cells only.
    Chemistry,
    /// An -R2 stores scale factors other than those this pack needs.
    StoredScale,
    /// The gauge is set up for this pack, but its divider or gain is over 25 % from the nominal
    /// one. Correct the description, or use [`Config::with_calibration_reset`].
    CalibrationDiffers,
    /// The gauge has learned a pack of another design capacity. Correct the description, or use
    /// [`Config::with_learning_reset`].
    LearnedOtherPack,
}

impl fmt::Display for ConfigError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Cells => f.write_str("the cell count is not from 1 to 100"),
            Self::Voltages => f.write_str("the cell voltages are out of range or order"),
            Self::Divider => f.write_str("the divider does not suit the pack's voltage"),
            Self::Capacity => f.write_str("the capacity is out of range"),
            Self::Shunt => f.write_str("the shunt is out of range or drops over 125 mV"),
            Self::TaperCurrent => f.write_str("the taper current is out of range"),
            Self::Chemistry => f.write_str("this firmware gauges lithium cells only"),
            Self::StoredScale => f.write_str("the gauge stores other scale factors"),
            Self::CalibrationDiffers => {
                f.write_str("the stored calibration contradicts divider or shunt")
            }
            Self::LearnedOtherPack => {
                f.write_str("the gauge has learned a pack of another capacity")
            }
        }
    }
}

impl core::error::Error for ConfigError {}
