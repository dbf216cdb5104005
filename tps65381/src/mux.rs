//! What the diagnostic multiplexer can put on DIAG_OUT.

use crate::Voltage;
use crate::registers::{DiagCfgCtrl, DiagMuxSel};

/// What DIAG_OUT shows.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Mux {
    /// Nothing: high impedance.
    Off,
    /// A fixed level, to test the trace. `true` is high.
    Level(bool),
    /// An internal logic signal.
    Digital(Digital),
    /// A divided voltage.
    Analog(Analog),
    /// The level of an input pin.
    Input(InputPin),
}

impl Mux {
    pub(crate) const fn registers(self) -> (DiagCfgCtrl, DiagMuxSel) {
        let (mode, channel) = match self {
            Self::Off => (0, 0),
            Self::Level(high) => (0x80 | (high as u8) << 5, 0),
            Self::Digital(signal) => (0x81, signal.0),
            Self::Analog(signal) => (0x82, signal as u8),
            Self::Input(pin) => (0x83 | (pin as u8) << 2, 0),
        };
        (DiagCfgCtrl(mode), DiagMuxSel(channel))
    }
}

/// An input pin of the chip.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum InputPin {
    /// ERROR/WDI.
    ErrorWdi = 1,
    /// NCS.
    Ncs,
    /// SDI.
    Sdi,
    /// SCLK.
    Sclk,
}

/// A voltage. Its source has up to 200 kΩ, so give the ADC a long sampling time.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Analog {
    /// VDD5 ÷ 2.
    Vdd5 = 0x01,
    /// VDD6 ÷ 3.
    Vdd6 = 0x02,
    /// VCP ÷ 13.5.
    ChargePump = 0x04,
    /// VSOUT1 ÷ 4.
    SensorSupply = 0x08,
    /// VBAT_SAFING ÷ 10.
    SafingBattery = 0x10,
    /// VBATP ÷ 10.
    Battery = 0x20,
    /// The regulators' band gap, 2.5 V ± 2 %.
    MainBandGap = 0x40,
    /// The monitor's band gap, 2.5 V ± 2 %.
    MonitorBandGap = 0x80,
}

impl Analog {
    /// The signal's voltage, from that at DIAG_OUT. The dividers are off by up to 6.25 %, and the
    /// pin cannot rise above VDDIO.
    pub const fn scale(self, pin: Voltage) -> Voltage {
        let pin = pin.microvolts();
        Voltage::from_microvolts(match self {
            Self::Vdd5 => pin.saturating_mul(2),
            Self::Vdd6 => pin.saturating_mul(3),
            Self::ChargePump => pin.saturating_mul(13).saturating_add(pin / 2),
            Self::SensorSupply => pin.saturating_mul(4),
            Self::SafingBattery | Self::Battery => pin.saturating_mul(10),
            Self::MainBandGap | Self::MonitorBandGap => pin,
        })
    }
}

/// An internal logic signal, under the datasheet's name. One whose name is N and a fault is low on
/// that fault.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Digital(u8);

macro_rules! signals {
    ($($name:ident = $channel:literal,)*) => {
        impl Digital {$(
            #[doc = concat!("Channel ", stringify!($channel), ".")]
            pub const $name: Self = Self($channel);
        )*}
    };
}

signals! {
    NAVDD_UV = 0x01, BG_ERR1 = 0x02, BG_ERR2 = 0x03, NVCP12_UV = 0x04,
    VCP12_OV = 0x05, VCP17_OV = 0x06, NVDD6_UV = 0x07, VDD6_OV = 0x08,
    NVDD5_UV = 0x09, VDD5_OV = 0x0A, NVDD3_5_UV = 0x0B, VDD3_5_OV = 0x0C,
    NVDD1_UV = 0x0D, VDD1_OV = 0x0E, LOCLK = 0x0F, SYS_CLK = 0x11,
    WD_CLK = 0x13, RST_EXT_CLK = 0x14, T_5US = 0x15, T_15US = 0x16,
    T_40US = 0x17, T_2MS = 0x18, ERROR_WDI = 0x19, SPI_NCS = 0x1A,
    SPI_SDI = 0x1B, SPI_CLK = 0x1C, SDO_RDBCK = 0x1D, NRES_EXT_IN = 0x1F,
    CP_OV = 0x23, NCP_UV = 0x24, CP_PH1 = 0x25, CP_PH2 = 0x26,
    CP_DIFF3V = 0x27, NVBAT_UV = 0x29, VBATP_OV = 0x2A, VDD5_OT = 0x2B,
    VDD3_5_OT = 0x2C, VSOUT1_OT = 0x2D, VDD5_CL = 0x2E, VDD3_5_CL = 0x2F,
    VSOUT1_CL = 0x31, NVSOUT1_UV = 0x32, VSOUT1_OV = 0x33, NDVDD_UV = 0x34,
    DVDD_OV = 0x35, VS_TRK_MODE = 0x37, VMON_TRIM_ERR = 0x38,
}
