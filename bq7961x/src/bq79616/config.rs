//! The settings that `configure` writes.

use super::registers::{AdcConf1, AdcCtrl1, DevConf, OtutThresh, PwrTransitConf};
use super::{FaultGroups, Gpios, encode};
use crate::bq79600::registers::DevConf1;
use crate::steps::or_refuse;
use crate::{CellSet, ConfigError, Ratio, Rounding, Setting, Timeouts, Voltage, bq79600};

/// The corner of a first-order low-pass filter.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Corner {
    /// 6.5 Hz.
    Hz6_5,
    /// 13 Hz.
    Hz13,
    /// 26 Hz.
    Hz26,
    /// 53 Hz.
    Hz53,
    /// 111 Hz.
    Hz111,
    /// 240 Hz.
    Hz240,
    /// 600 Hz.
    Hz600,
}

/// Which of the main ADC's filters are on. Their corners are part of the [`Config`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Filters(u8);

bitflags::bitflags! {
    impl Filters: u8 {
        /// The filter on the cell inputs.
        const CELLS = AdcCtrl1::LPF_VCELL_EN.mask();
        /// The filter on the bus-bar input.
        const BUS_BAR = AdcCtrl1::LPF_BB_EN.mask();
    }
}

/// The die temperature that raises a system fault.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum DieWarning {
    /// 85 °C.
    Celsius85,
    /// 95 °C.
    Celsius95,
    /// 105 °C.
    Celsius105,
    /// 115 °C.
    Celsius115,
}

/// The settings of the monitors and the bridge. The cell counts come from the layout.
///
/// It starts with no filter, every GPIO off, [`Timeouts::DEFAULT`], and no fault masked except
/// those of the tones that it does not use.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Config {
    overvoltage: Setting<Voltage>,
    undervoltage: Setting<Voltage>,
    temperatures: Option<OtutThresh>,
    corners: AdcConf1,
    die_warning: DieWarning,
    has_tones: bool,
    masked: FaultGroups,
    bridge_masked: bq79600::FaultGroups,
    timeouts: Timeouts,
    bridge_timeouts: Option<Timeouts>,
    pub(crate) filters: Filters,
    pub(crate) gpios: Gpios,
    pub(crate) bus_bars: u16,
    pub(crate) bus_bar_position: u8,
    pub(crate) allows_pairs: bool,
}

impl Config {
    /// With these cell limits, rounded to the safe side.
    ///
    /// **The chip has no overvoltage limit between 3.0 and 3.5 V, nor between 3.8 and 4.175 V.**
    /// A request that would drop by 25 mV or more is refused, naming the gap's edges.
    pub const fn new(overvoltage: Voltage, undervoltage: Voltage) -> Result<Self, ConfigError> {
        if let Some((below, above)) = encode::overvoltage_gap(overvoltage) {
            return Err(ConfigError::OvervoltageGap { below, above });
        }
        let overvoltage =
            or_refuse!(encode::overvoltage(overvoltage, Rounding::Safe), ConfigError::Overvoltage);
        let undervoltage = or_refuse!(
            encode::undervoltage(undervoltage, Rounding::Safe),
            ConfigError::Undervoltage
        );
        if undervoltage.value.microvolts() >= overvoltage.value.microvolts() {
            return Err(ConfigError::LimitsCross);
        }
        Ok(Self {
            overvoltage,
            undervoltage,
            temperatures: None,
            corners: AdcConf1(0),
            die_warning: DieWarning::Celsius105,
            has_tones: false,
            masked: FaultGroups::empty(),
            bridge_masked: bq79600::FaultGroups::empty(),
            timeouts: Timeouts::DEFAULT,
            bridge_timeouts: None,
            filters: Filters::empty(),
            gpios: Gpios::OFF,
            bus_bars: 0,
            bus_bar_position: 0,
            allows_pairs: false,
        })
    }

    /// The overvoltage limit really set.
    pub const fn overvoltage(&self) -> Voltage {
        self.overvoltage.value
    }

    /// The undervoltage limit really set.
    pub const fn undervoltage(&self) -> Voltage {
        self.undervoltage.value
    }

    /// Limits for the [`Protected`](super::GpioMode::Protected) pins, rounded to the safe side.
    /// [`encode::ratio_at`] finds them from temperatures. Without this they are 10 % and 80 %.
    pub const fn with_temperature_limits(
        self,
        hot: Ratio,
        cold: Ratio,
    ) -> Result<Self, ConfigError> {
        let hot =
            or_refuse!(encode::overtemperature(hot, Rounding::Safe), ConfigError::Overtemperature);
        let cold = or_refuse!(
            encode::undertemperature(cold, Rounding::Safe),
            ConfigError::Undertemperature
        );
        let limits =
            OtutThresh(0).with(OtutThresh::OT_THR, hot.code).with(OtutThresh::UT_THR, cold.code);
        Ok(Self { temperatures: Some(limits), ..self })
    }

    /// These cell inputs span bus bars: at most two, not adjacent, and not the lowest.
    ///
    /// They count as cells in the layout, are neither protected nor balanced, and read as
    /// [`Invalid::BusBar`](crate::Invalid::BusBar).
    pub const fn with_bus_bars(self, inputs: CellSet) -> Result<Self, ConfigError> {
        let bits = inputs.bits();
        if inputs.len() > 2 || bits & !0xFFFE != 0 || bits & bits >> 1 != 0 {
            return Err(ConfigError::BusBars);
        }
        Ok(Self { bus_bars: bits as u16, ..self })
    }

    /// The dedicated bus-bar input, BBP and BBN, is wired at the cell with this index.
    pub const fn with_bus_bar_input(self, cell: usize) -> Result<Self, ConfigError> {
        if cell >= 16 {
            return Err(ConfigError::BusBars);
        }
        Ok(Self { bus_bar_position: cell as u8 + 1, ..self })
    }

    /// Filters the cell voltages.
    #[must_use]
    pub const fn with_cell_filter(self, corner: Corner) -> Self {
        let corners = self.corners.with(AdcConf1::LPF_VCELL, corner as u8);
        Self { corners, filters: self.filters.union(Filters::CELLS), ..self }
    }

    /// Filters the bus-bar voltage.
    #[must_use]
    pub const fn with_bus_bar_filter(self, corner: Corner) -> Self {
        let corners = self.corners.with(AdcConf1::LPF_BB, corner as u8);
        Self { corners, filters: self.filters.union(Filters::BUS_BAR), ..self }
    }

    /// The modes of the GPIOs.
    #[must_use]
    pub const fn with_gpios(self, gpios: Gpios) -> Self {
        Self { gpios, ..self }
    }

    /// Hides these faults of the monitors from their summaries and from NFAULT.
    #[must_use]
    pub const fn with_masked(self, masked: FaultGroups) -> Self {
        Self { masked, ..self }
    }

    /// Hides these faults of the bridge from its summary and from NFAULT.
    #[must_use]
    pub const fn with_bridge_masked(self, bridge_masked: bq79600::FaultGroups) -> Self {
        Self { bridge_masked, ..self }
    }

    /// The time-outs of the monitors, and of the bridge unless it is given its own.
    #[must_use]
    pub const fn with_timeouts(self, timeouts: Timeouts) -> Self {
        Self { timeouts, ..self }
    }

    /// The time-outs of the bridge.
    #[must_use]
    pub const fn with_bridge_timeouts(self, timeouts: Timeouts) -> Self {
        Self { bridge_timeouts: Some(timeouts), ..self }
    }

    /// The die temperature that raises a fault, instead of 105 °C.
    #[must_use]
    pub const fn with_die_warning(self, die_warning: DieWarning) -> Self {
        Self { die_warning, ..self }
    }

    /// Sleeping devices send heartbeats and fault tones. These reach the base only in a ring.
    #[must_use]
    pub const fn with_sleep_tones(self) -> Self {
        Self { has_tones: true, ..self }
    }

    /// Manual balancing may take two neighbouring cells, if the board stands their current.
    #[must_use]
    pub const fn with_adjacent_balancing(self) -> Self {
        Self { allows_pairs: true, ..self }
    }

    pub(crate) const fn has_temperature_limits(&self) -> bool {
        self.temperatures.is_some()
    }

    pub(crate) const fn dev_conf(&self) -> u8 {
        DevConf(0)
            .with_set(DevConf::FCOMM_EN)
            .with_set(DevConf::NFAULT_EN)
            .with(DevConf::NO_ADJ_CB, !self.allows_pairs as u8)
            .with(DevConf::FTONE_EN, self.has_tones as u8)
            .with(DevConf::HB_EN, self.has_tones as u8)
            .0
    }

    /// BBVC_POSN1 to ADC_CONF1.
    pub(crate) const fn inputs(&self) -> [u8; 3] {
        let [high, low] = self.bus_bars.to_be_bytes();
        [high, low, self.corners.0]
    }

    /// OV_THRESH to UV_DISABLE2.
    pub(crate) fn limits(&self) -> [u8; 5] {
        let temperatures = self.temperatures.unwrap_or(OtutThresh(0).with_set(OtutThresh::UT_THR));
        [self.overvoltage.code, self.undervoltage.code, temperatures.0, 0, 0]
    }

    /// FAULT_MSK1 to COMM_TIMEOUT_CONF.
    pub(crate) fn supervision(&self) -> [u8; 4] {
        // The tone receivers cannot be switched off, and would miss the heartbeat.
        let mut masked = self.masked;
        if !self.has_tones {
            masked |= FaultGroups::HEARTBEAT | FaultGroups::FAULT_TONE;
        }
        let ([first, second], [sleep, comm]) = (masked.bytes(), self.timeouts.bytes());
        let power = PwrTransitConf(sleep).with(PwrTransitConf::TWARN_THR, self.die_warning as u8);
        [first, second, power.0, comm]
    }

    /// The bridge's DEV_CONF1, FAULT_MSK, SLP_TIMEOUT and COMM_TIMEOUT.
    pub(crate) fn bridge(&self) -> [u8; 4] {
        let options = DevConf1(0)
            .with_set(DevConf1::FCOMM_EN)
            .with_set(DevConf1::NFAULT_EN)
            .with(DevConf1::TONE_RX_EN, self.has_tones.into())
            .with(DevConf1::HB_TX_EN, self.has_tones.into());
        let [sleep, comm] = self.bridge_timeouts.unwrap_or(self.timeouts).bytes();
        [options.0, self.bridge_masked.bits(), sleep, comm]
    }
}
