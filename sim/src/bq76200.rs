//! The bq76200 high-side driver, wired as in TIDA-010030 with a pre-discharge FET.
//!
//! ```
//! use bms_sim::{Battery, Chemistry, Sim, bq76200::Bq76200};
//! use bms_units::Millis;
//! use embedded_hal::digital::OutputPin;
//!
//! let sim = Sim::new();
//! let battery = Battery::new(&sim, Chemistry::Nmc, 13);
//! let driver = Bq76200::new(&battery);
//! battery.set_switches(false, false); // as a monitor would
//! battery.set_terminal_capacitance_microfarads(1000);
//!
//! driver.monitor_pin().set_high().unwrap();
//! driver.pre_discharge_pin().set_high().unwrap();
//! sim.advance(Millis(240)); // one time constant
//! assert_eq!(driver.pack_voltage().microvolts() / 1_000_000, 30);
//! ```
//!
//! The monitor's CHG and DSG outputs close the switches only while the charge pump is up. The
//! pump runs while CP_EN or either of them is high. The pre-discharge FET and the pack monitor
//! need no pump, and no fault of the monitor cuts them. The pre-discharge current flows through
//! the shunt, and only out of the battery. A bq769x0's LOAD_PRESENT always reads 0.
//!
//! # Logged as misuse
//!
//! - More than 50 mA in the pre-discharge resistor for over 5 s on end.
//! - Closing the discharge switch onto an empty capacitor: see [`Battery`].
//!
//! # Our figures
//!
//! The 50 mA and 5 s are ours. The 240 Ω follow from TIDA-010030's 0.2 A at 48 V. The pump's
//! start time of 100 ms, and that only the main FETs need it, are not confirmed against SLUSC16.
//!
//! # Left out
//!
//! Gate rise and fall times; the charge that a stopped pump keeps, so every start takes the whole
//! time; supply current and limits; the divider's current, settling and error; the cells' sag
//! under the pre-discharge current; the resistor's temperature.

use core::convert::Infallible;

use bms_units::{Millis, Resistance, Voltage};
use embedded_hal::digital::ErrorType;

use crate::Battery;
use crate::battery::HighSide;
use crate::numeric::{MS, ohms};
use crate::pin::output_pin;

/// A simulated high-side driver.
#[derive(Clone)]
pub struct Bq76200 {
    battery: Battery,
}

impl Bq76200 {
    /// Puts a driver, with its three host pins low, between the battery's switches and whatever
    /// controls them. Panics if the battery has one already.
    #[track_caller]
    pub fn new(battery: &Battery) -> Self {
        assert!(battery.high_side().is_none(), "the battery already has a high-side driver");
        battery.change_high_side(|_| {});
        Self { battery: battery.clone() }
    }

    fn pin(&self, input: fn(&mut HighSide) -> &mut bool) -> EnablePin {
        EnablePin { battery: self.battery.clone(), input }
    }

    fn state(&self) -> HighSide {
        self.battery.high_side().unwrap_or(HighSide::OFF)
    }

    /// The host's output to CP_EN.
    pub fn charge_pump_pin(&self) -> EnablePin {
        self.pin(|state| &mut state.pump_enabled)
    }

    /// The host's output to PCHG_EN, which drives the pre-discharge FET.
    pub fn pre_discharge_pin(&self) -> EnablePin {
        self.pin(|state| &mut state.pre_discharge)
    }

    /// The host's output to PMON_EN.
    pub fn monitor_pin(&self) -> EnablePin {
        self.pin(|state| &mut state.monitor)
    }

    /// What the host's ADC sees, scaled back to the terminals: 0 V unless PMON_EN is high.
    pub fn pack_voltage(&self) -> Voltage {
        if self.is_monitor_on() { self.battery.terminal_voltage() } else { Voltage::ZERO }
    }

    /// Sets how long the charge pump takes to come up; 100 ms at first.
    pub fn set_charge_pump_start_time(&self, time: Millis) {
        self.battery.change_high_side(|state| state.start_time = u64::from(time.0) * MS);
    }

    /// Sets the pre-discharge resistor; 240 Ω at first. Panics if it is zero.
    #[track_caller]
    pub fn set_pre_discharge_resistance(&self, resistance: Resistance) {
        assert!(ohms(resistance) > 0.0, "the pre-discharge resistance must not be zero");
        self.battery.set_pre_discharge_ohms(ohms(resistance));
    }

    /// Whether the charge pump is up.
    pub fn is_charge_pump_up(&self) -> bool {
        self.battery.sim().nanos() >= self.state().pump_up_at()
    }

    /// Whether PMON_EN is high.
    pub fn is_monitor_on(&self) -> bool {
        self.state().monitor
    }

    /// Whether the pre-discharge FET is on.
    pub fn is_pre_discharge_on(&self) -> bool {
        self.state().pre_discharge
    }

    /// The longest unbroken time that the pre-discharge resistor has carried more than 50 mA.
    pub fn longest_pre_discharge(&self) -> Millis {
        Millis(u32::try_from(self.battery.terminals().longest_loaded / MS).unwrap_or(u32::MAX))
    }

    /// The energy that the pre-discharge resistor has burnt.
    pub fn pre_discharge_millijoules(&self) -> u64 {
        (self.battery.terminals().joules * 1e3 + 0.5) as u64
    }
}

/// The host's output to one of the driver's enables, which are active high.
#[derive(Clone)]
pub struct EnablePin {
    battery: Battery,
    input: fn(&mut HighSide) -> &mut bool,
}

impl EnablePin {
    fn set_level(&self, high: bool) {
        self.battery.change_high_side(|state| *(self.input)(state) = high);
    }
}

impl ErrorType for EnablePin {
    type Error = Infallible;
}

output_pin!(EnablePin);
