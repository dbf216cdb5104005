//! From the host to the pack.

use bms_units::CellSet;
use bq769x0::registers::{Register, SysCtrl1, SysCtrl2};
use bq769x0::{Protection, TemperatureSource};

use super::{FrameError, LENGTH, Window, open, seal};

const START: u8 = 0x55;
const AUTO: u8 = 1 << 0;
const ADC_ON: u8 = 1 << 1;
const THERMISTORS: u8 = 1 << 2;
const CLEAR_FAULTS: u8 = 1 << 0;
const CLEAR_TOTAL: u8 = 1 << 1;
const APPLY: u8 = 1 << 2;

/// Who decides.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Mode {
    /// The firmware. Coming from manual mode, it starts afresh with the FETs open.
    Auto,
    /// The host, whose values reach the chip with [`Command::with_apply`].
    Manual(Registers),
}

/// The host's values for manual mode.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Registers {
    /// ADC_EN. Without it the pack closes no FET.
    pub adc_enabled: bool,
    /// TEMP_SEL.
    pub temperature_source: TemperatureSource,
    /// The FETs and the coulomb counter. The pack ignores DELAY_DIS, a production-test bit.
    pub sys_ctrl2: SysCtrl2,
    /// PROTECT1 to UV_TRIP.
    pub protection: Protection,
    /// CELLBAL1 and CELLBAL2: indices 0 to 9. If any two are neighbours, the pack balances none.
    pub balancing: CellSet,
}

impl Registers {
    pub(crate) fn sys_ctrl1(&self) -> SysCtrl1 {
        let mut control = SysCtrl1::empty();
        control.set(SysCtrl1::ADC_EN, self.adc_enabled);
        control.set(SysCtrl1::TEMP_SEL, self.temperature_source == TemperatureSource::Thermistors);
        control
    }
}

/// A command frame.
///
/// | Byte | Content |
/// |---|---|
/// | 1 | 0x55 |
/// | 2 | Bit 0: auto. In manual mode, bit 1: ADC_EN, bit 2: thermistors |
/// | 3–10 | In manual mode: SYS_CTRL2, PROTECT1 to 3, OV_TRIP, UV_TRIP, CELLBAL1 and 2 |
/// | 11 | Bit 0: take bytes 2 to 10 over |
/// | 12 | Bit 0: clear faults. Bit 1: clear the coulomb total. Bit 2: apply the settings |
/// | 13–31 | 0 |
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Command {
    mode: Option<Mode>,
    actions: u8,
}

impl Command {
    /// A command that changes nothing.
    pub const fn new() -> Self {
        Self { mode: None, actions: 0 }
    }

    /// Has the pack take over this mode and its settings.
    #[must_use]
    pub const fn with_mode(self, mode: Mode) -> Self {
        Self { mode: Some(mode), ..self }
    }

    /// Has the pack write the manual settings that it holds to the chip.
    #[must_use]
    pub const fn with_apply(self) -> Self {
        Self { actions: self.actions | APPLY, ..self }
    }

    /// Has the pack leave a latched fault. In manual mode it also clears the chip's.
    #[must_use]
    pub const fn with_clear_faults(self) -> Self {
        Self { actions: self.actions | CLEAR_FAULTS, ..self }
    }

    /// Has the pack set its coulomb total to zero.
    #[must_use]
    pub const fn with_clear_total(self) -> Self {
        Self { actions: self.actions | CLEAR_TOTAL, ..self }
    }

    /// The mode to take over, if the settings are marked as changed.
    pub const fn mode(&self) -> Option<Mode> {
        self.mode
    }

    /// Whether the settings are to be written to the chip.
    pub const fn applies(&self) -> bool {
        self.actions & APPLY != 0
    }

    /// Whether faults are to be cleared.
    pub const fn clears_faults(&self) -> bool {
        self.actions & CLEAR_FAULTS != 0
    }

    /// Whether the coulomb total is to be cleared.
    pub const fn clears_total(&self) -> bool {
        self.actions & CLEAR_TOTAL != 0
    }

    /// The bytes to send.
    pub fn encode(&self) -> [u8; LENGTH] {
        let mut body = [0; LENGTH - 1];
        (body[0], body[1]) = (START, AUTO);
        (body[10], body[11]) = (self.mode.is_some().into(), self.actions);
        if let Some(Mode::Manual(registers)) = self.mode {
            let thermistors = registers.temperature_source == TemperatureSource::Thermistors;
            body[1] =
                (ADC_ON * u8::from(registers.adc_enabled)) | (THERMISTORS * u8::from(thermistors));
            body[2] = registers.sys_ctrl2.to_byte();
            [body[3], body[4], body[5], body[6], body[7]] = registers.protection.to_bytes();
            let cells = registers.balancing.bits();
            (body[8], body[9]) = (cells as u8 & 0x1F, (cells >> 5) as u8 & 0x1F);
        }
        seal(&body)
    }

    /// Checks and reads one whole frame.
    pub fn decode(frame: &[u8; LENGTH]) -> Result<Self, FrameError> {
        let &[_, flags, control, p1, p2, p3, ov, uv, low, high, changed, actions, ref padding @ ..] =
            open(frame, START)?;
        // A sum of eight bits is a weak check, and a false command can close a FET.
        if flags > 7 || changed > 1 || actions > 7 || padding.iter().any(|&byte| byte != 0) {
            return Err(FrameError::Field);
        }
        let registers = Registers {
            adc_enabled: flags & ADC_ON != 0,
            temperature_source: match flags & THERMISTORS {
                0 => TemperatureSource::Die,
                _ => TemperatureSource::Thermistors,
            },
            sys_ctrl2: SysCtrl2::from_byte(control),
            protection: Protection::from_bytes([p1, p2, p3, ov, uv]),
            balancing: CellSet::from_bits(u32::from(low & 0x1F) | u32::from(high & 0x1F) << 5),
        };
        let mode = if flags & AUTO != 0 { Mode::Auto } else { Mode::Manual(registers) };
        Ok(Self { mode: (changed == 1).then_some(mode), actions })
    }
}

/// Finds command frames in a stream of bytes.
#[derive(Debug, Clone, Default)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct CommandDecoder(Window);

impl CommandDecoder {
    /// A decoder that has seen nothing.
    pub const fn new() -> Self {
        Self(Window::EMPTY)
    }

    /// Takes one byte, and returns the frame that it completes.
    pub fn push(&mut self, byte: u8) -> Option<Command> {
        self.0.push(byte, Command::decode)
    }
}
