//! The settings that `configure` writes.

use super::registers::{AuxAdcConf, CellAdcConf1, CommCtrl, CommTo, CompDg, OtutThresh};
use super::{FaultGroups, GpioMode, encode};
use crate::steps::or_refuse;
use crate::{CommTimeout, ConfigError, Millis, Ratio, Rounding, Setting, Voltage};

/// The only decimation with 16 effective bits.
const DECIMATE_BY_256: u8 = 3;

/// The corner of the cells' first-order low-pass filter.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Corner {
    /// 180.1 Hz.
    Hz180_1,
    /// 83.1 Hz.
    Hz83_1,
    /// 40.1 Hz.
    Hz40_1,
    /// 19.7 Hz.
    Hz19_7,
    /// 9.8 Hz.
    Hz9_8,
    /// 4.9 Hz.
    Hz4_9,
    /// 2.4 Hz.
    Hz2_4,
    /// 1.2 Hz.
    Hz1_2,
}

impl Corner {
    /// Over ten time constants, after which a step of 4.2 V is less than one ADC step off.
    pub const fn settling_time(self) -> Millis {
        Millis(11 << self as u32)
    }
}

/// How long a limit must be passed before a comparator trips.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Deglitch {
    /// 25 µs.
    Micros25,
    /// 50 µs.
    Micros50,
    /// 100 µs.
    Micros100,
    /// 500 µs.
    Micros500,
}

/// The settings of the monitors. The cell counts come from the layout.
///
/// It starts with the 40.1 Hz filter, every GPIO pulled down, 100 µs of deglitch, no fault masked,
/// no fault bus, and **shutdown after 10 s without a frame**.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Config {
    overvoltage: Setting<Voltage>,
    undervoltage: Setting<Voltage>,
    deglitch: CompDg,
    timeouts: CommTo,
    pub(crate) temperatures: Option<OtutThresh>,
    pub(crate) corner: Corner,
    pub(crate) gpios: [GpioMode; 6],
    pub(crate) masked: FaultGroups,
    pub(crate) has_fault_bus: bool,
}

impl Config {
    /// With these cell limits, rounded to the safe side.
    ///
    /// **The comparators are blind while their monitor balances.** Watch the readings then.
    pub const fn new(overvoltage: Voltage, undervoltage: Voltage) -> Result<Self, ConfigError> {
        let high =
            or_refuse!(encode::overvoltage(overvoltage, Rounding::Safe), ConfigError::Overvoltage);
        let low = or_refuse!(
            encode::undervoltage(undervoltage, Rounding::Safe),
            ConfigError::Undervoltage
        );
        if low.value.microvolts() >= high.value.microvolts() {
            return Err(ConfigError::LimitsCross);
        }
        let config = Self {
            overvoltage: high,
            undervoltage: low,
            deglitch: CompDg(0),
            timeouts: CommTo(0),
            temperatures: None,
            corner: Corner::Hz40_1,
            gpios: [GpioMode::PullDown; 6],
            masked: FaultGroups::empty(),
            has_fault_bus: false,
        };
        config
            .with_deglitch(Deglitch::Micros100, Deglitch::Micros100)
            .with_timeouts(CommTimeout::Never, CommTimeout::Seconds10)
    }

    /// The overvoltage limit really set.
    pub const fn overvoltage(&self) -> Voltage {
        self.overvoltage.value
    }

    /// The undervoltage limit really set.
    pub const fn undervoltage(&self) -> Voltage {
        self.undervoltage.value
    }

    /// Limits for the [`Protected`](GpioMode::Protected) pins, rounded to the safe side.
    /// [`encode::ratio_at`] finds them from temperatures. Without this they are 20 % and 75 %.
    pub const fn with_temperature_limits(
        self,
        hot: Ratio,
        cold: Ratio,
    ) -> Result<Self, ConfigError> {
        let limits = match (
            encode::overtemperature(hot, Rounding::Safe),
            encode::undertemperature(cold, Rounding::Safe),
        ) {
            (Ok(hot), Ok(cold)) => OtutThresh(cold.code).with(OtutThresh::OT_THRESH, hot.code),
            (Err(range), _) => return Err(ConfigError::Overtemperature(range)),
            (_, Err(range)) => return Err(ConfigError::Undertemperature(range)),
        };
        Ok(Self { temperatures: Some(limits), ..self })
    }

    /// How much silence raises a system fault, and how much shuts a monitor down. Shutdown is what
    /// ends balancing when the host dies. **Neither timer runs in SLEEP.**
    pub const fn with_timeouts(
        self,
        fault: CommTimeout,
        shutdown: CommTimeout,
    ) -> Result<Self, ConfigError> {
        if !matches!(shutdown, CommTimeout::Never) && fault as u8 >= shutdown as u8 {
            return Err(ConfigError::TimeoutsCross);
        }
        let timeouts =
            CommTo(shutdown as u8).with_set(CommTo::RSVD_WRITE_1).with(CommTo::SHORT, fault as u8);
        Ok(Self { timeouts, ..self })
    }

    /// The corner for `filtered_cells`.
    #[must_use]
    pub const fn with_cell_filter(self, corner: Corner) -> Self {
        Self { corner, ..self }
    }

    /// The modes of the GPIOs, from pin 0 up.
    #[must_use]
    pub const fn with_gpios(self, gpios: [GpioMode; 6]) -> Self {
        Self { gpios, ..self }
    }

    /// The deglitch times of the voltage and the temperature comparators.
    #[must_use]
    pub const fn with_deglitch(self, voltage: Deglitch, temperature: Deglitch) -> Self {
        Self { deglitch: CompDg(voltage as u8).with(CompDg::TEMP_DG, temperature as u8), ..self }
    }

    /// Hides these faults from the summaries, NFAULT and the fault bus.
    #[must_use]
    pub const fn with_masked(self, masked: FaultGroups) -> Self {
        Self { masked, ..self }
    }

    /// The fault wires are fitted: a heartbeat, or a fault tone in its place, travels from the top
    /// monitor down to NFAULT. Without this NFAULT shows only the base's own faults.
    ///
    /// Leave [`FaultGroups::HEARTBEAT`] and [`FaultGroups::FAULT_TONE`] unmasked.
    #[must_use]
    pub const fn with_fault_bus(self) -> Self {
        Self { has_fault_bus: true, ..self }
    }

    /// A bit for each pin that has one of these modes.
    pub(crate) fn pins(&self, modes: &[GpioMode]) -> u8 {
        self.gpios.iter().rev().fold(0, |pins, mode| pins << 1 | u8::from(modes.contains(mode)))
    }

    pub(crate) const fn comm_ctrl(&self, baud: u8) -> u8 {
        CommCtrl(0)
            .with_set(CommCtrl::UARTTX_EN)
            .with_set(CommCtrl::NFAULT_EN)
            .with(CommCtrl::BAUD, baud)
            .with(CommCtrl::FAULT_TONE_EN, self.has_fault_bus as u8)
            .with(CommCtrl::FAULT_HB_EN, self.has_fault_bus as u8)
            .0
    }

    /// COMM_TO to GPIO_ADC_CONF: single conversions, no delay, and every pin absolute.
    pub(crate) const fn conversion(&self) -> [u8; 6] {
        let cells = CellAdcConf1(self.corner as u8).with(CellAdcConf1::DR, DECIMATE_BY_256);
        [self.timeouts.0, cells.0, 0, AuxAdcConf::DR.place(DECIMATE_BY_256), 0, 0x3F]
    }

    /// UV_THRESH to COMP_DG.
    pub(crate) fn limits(&self) -> [u8; 5] {
        let temperatures =
            self.temperatures.unwrap_or(OtutThresh(0).with_set(OtutThresh::UT_THRESH));
        let protected = self.pins(&[GpioMode::Protected]);
        [self.undervoltage.code, self.overvoltage.code, protected, temperatures.0, self.deglitch.0]
    }
}
