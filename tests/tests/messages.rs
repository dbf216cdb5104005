//! Every driver's errors name their cause and their figures, and count from 1 as people do.

use std::fmt::Display;

use bms_units::{Current, Micros, Millis, OutOfRange, Resistance, Voltage, thermistor};

/// Each message has its words, and no other message of the list is the same.
#[track_caller]
fn say<T: Display>(cases: &[(T, &str)]) {
    let messages: Vec<_> = cases.iter().map(|(error, _)| error.to_string()).collect();
    for (message, (_, words)) in messages.iter().zip(cases) {
        assert!(message.contains(words), "{message:?} lacks {words:?}");
        assert_eq!(messages.iter().filter(|&other| other == message).count(), 1, "{message}");
    }
}

fn range<T>(unit: fn(u16) -> T) -> OutOfRange<T> {
    OutOfRange { requested: unit(9), min: unit(1), max: unit(5) }
}

fn volts() -> OutOfRange<Voltage> {
    range(|volts| Voltage::from_volts(volts.into()))
}

fn millis() -> OutOfRange<Millis> {
    range(|millis| Millis(millis.into()))
}

#[test]
fn of_the_bq769x0() {
    use bq769x0::{CellMapError, Error::*, Faults, Invalid, LimitError};
    say(&[
        (Bus("arbitration"), "arbitration"),
        (Crc, "CRC"),
        (Verify { register: 0x0B }, "0x0B"),
        (Reset, "configured again"),
        (NotConfigured, "not been configured"),
        (NotReady, "not settled"),
        (Blocked(Faults::SHORT_CIRCUIT), "SHORT_CIRCUIT"),
        (OvervoltageLimit, "overvoltage"),
        (UndervoltageLimit, "undervoltage"),
        (Neighbours { upper: 3 }, "cells 3 and 4"),
        (NoSuchCell, "beyond the top"),
        (SampleWaiting, "sample"),
        (NoSuchRegister, "no such register"),
        (ShipIgnored, "SHIP"),
        (NotFound, "boot it"),
    ]);
    let amps = range(|amps| Current::from_amps(amps.into()));
    say(&[
        (LimitError::ShuntTooSmall, "shunt is below"),
        (LimitError::ShortCircuit(amps), "short-circuit level"),
        (LimitError::ShortCircuitDelay(range(|it| Micros(it.into()))), "short-circuit delay"),
        (LimitError::Overcurrent(amps), "overcurrent level"),
        (LimitError::OvercurrentDelay(millis()), "overcurrent delay"),
        (LimitError::Overvoltage(volts()), &format!("overvoltage level: {}", volts())),
        (LimitError::OvervoltageDelay(millis()), "overvoltage delay"),
        (LimitError::Undervoltage(volts()), "undervoltage level"),
        (LimitError::UndervoltageDelay(millis()), "undervoltage delay"),
    ]);
    say(&[
        (Invalid::NotReady, "no conversion"),
        (Invalid::NotMeasured, "not being measured"),
        (Invalid::DeviceFault, "internal fault"),
        (Invalid::NoVoltage, "broken wire"),
        (Invalid::OutOfRange, "range"),
        (Invalid::Thermistor(thermistor::Error::Open), "open"),
        (Invalid::NoSuchChannel, "no such cell"),
    ]);
    say(&[
        (CellMapError::Count(range(Into::into)), "number of cells"),
        (CellMapError::NoSuchInput { input: 11 }, "VC11"),
        (CellMapError::EmptyGroup { group: 1 }, "group 2"),
    ]);
}

#[test]
fn of_the_chain() {
    use bq7961x::frame::FrameError;
    use bq7961x::{BalanceError, ConfigError, Conflict as Clash, Error::*, Invalid, OtpError};
    let device = 4;
    say(&[
        (Bus("overrun"), "overrun"),
        (WakeupPin, "WAKEUP"),
        (FixedBaud, "baud rate"),
        (NoBase, "base does not answer"),
        (NoAnswer { device }, "monitor 5 does not answer"),
        (Unreachable { device }, "monitor 5 is out of reach"),
        (Verify { device, register: 0x309 }, "0x0309 of monitor 5"),
        (TooManyDevices, "more monitors"),
        (NotAddressed, "not been addressed"),
        (Asleep, "asleep"),
        (NoSuchDevice, "no such device"),
        (WouldBurnOtp, "burn the OTP"),
        (NotConfigured { device }, "monitor 5 has not been configured"),
        (Reset { device }, "monitor 5 has reset"),
        (SettingsChanged { device }, "monitor 5 has other settings"),
        (Stopped { device }, "monitor 5 has a stopped"),
        (NoSuchChannel { device }, "monitor 5 has no such cell"),
        (FaultPending { device }, "monitor 5 has a fault"),
        (Aborted { device }, "monitor 5 aborted"),
        (Unfinished { device }, "monitor 5 did not finish"),
        (SelfTest { device }, "monitor 5 failed"),
        (BridgeReset, "bridge has reset"),
        (BridgeVerify { register: 0x2001 }, "0x2001 of the bridge"),
        (Balance { device, cause: BalanceError::NoSuchCell }, "monitor 5: there is no such cell"),
        (Balance { device, cause: BalanceError::TooMany }, "eight"),
        (Balance { device, cause: BalanceError::Adjacent }, "neighbouring"),
        (Balance { device, cause: BalanceError::NotStarted }, "not start"),
        (Balance { device, cause: BalanceError::Fault }, "a fault ended"),
        (Balance { device, cause: BalanceError::NotStopped }, "not stop"),
        (Conflict(Clash::NoProtectedPin), "no thermistor"),
        (Conflict(Clash::ThermalPause), "balancing relies"),
        (Conflict(Clash::CrcFaultUnmasked), "CRC fault"),
        (Conflict(Clash::PinInUse), "watches a pin"),
        (Otp(OtpError::PageUsed), "not free"),
        (Otp(OtpError::TooHot), "55 °C"),
        (Otp(OtpError::SupplyLow), "11 V"),
        (Otp(OtpError::Locked), "unlock"),
        (Otp(OtpError::Failed), "programming"),
        (Frame(FrameError::FirstByte(0xF7)), "F7"),
        (Frame(FrameError::Length { expected: 7, found: 6 }), "has 6 bytes and should have 7"),
        (
            Frame(FrameError::Crc { computed: [1, 2], received: [3, 4] }),
            "03 04 and should be 01 02",
        ),
        (Frame(FrameError::Device), "0 to 63"),
        (Frame(FrameError::DataLength), "1 to 128"),
        (Frame(FrameError::ReverseRead), "only write"),
        (Config(ConfigError::NoSuchPin), "GPIO"),
    ]);
    let (below, above) = (Voltage::from_volts(3), Voltage::from_volts(4));
    let ratios = range(|percent| bms_units::Ratio::from_percent(percent.into()));
    say(&[
        (ConfigError::Overvoltage(volts()), &format!("overvoltage limit: {}", volts())),
        (ConfigError::OvervoltageGap { below, above }, &format!("between {below} and {above}")),
        (ConfigError::Undervoltage(volts()), "undervoltage limit:"),
        (ConfigError::LimitsCross, "not below the overvoltage"),
        (ConfigError::Overtemperature(ratios), "overtemperature"),
        (ConfigError::Undertemperature(ratios), "undertemperature"),
        (ConfigError::CoolOff(ratios), "cool-off"),
        (ConfigError::Threshold(volts()), "threshold"),
        (ConfigError::Timer(millis()), "balancing time"),
        (ConfigError::Duty(millis()), "balancing turn"),
        (ConfigError::BusBars, "bus bars"),
        (ConfigError::TimeoutsCross, "time-out"),
    ]);
    say(&[
        (Invalid::NoAnswer, "not answer"),
        (Invalid::NotConfigured, "configured"),
        (Invalid::NotMeasured, "not being measured"),
        (Invalid::NoResult, "no result"),
        (Invalid::Stale, "no new conversion"),
        (Invalid::Unsettled, "filter"),
        (Invalid::Disturbed, "unfinished call"),
        (Invalid::OutOfRange, "voltage"),
        (Invalid::BusBar, "bus bar"),
        (Invalid::NoReference, "reference"),
        (Invalid::Thermistor(thermistor::Error::Open), "open"),
        (Invalid::NoSuchChannel, "no such"),
    ]);
    let layout = |cells| bq7961x::Layout::<bq7961x::Bq79616, 2>::new(cells).unwrap_err();
    say(&[(layout(&[]), "number of monitors"), (layout(&[16, 17]), "on monitor 2")]);
}

#[test]
fn of_the_gauge() {
    use bq34z100::flash::Hazard;
    use bq34z100::flashstream::{Cause, Failure};
    use bq34z100::{Access, CalibrationError as Trim, ConfigError as Pack, Error::*, Firmware};
    say(&[
        (Bus("arbitration"), "arbitration"),
        (NotReady, "no readings"),
        (WrongDevice { device_type: 0x0546 }, "0x0546"),
        (Unsupported(Firmware::Original), "bq34z100 has no"),
        (Unsupported(Firmware::Unknown(0x0307)), "firmware 3.07"),
        (ScaleUnknown, "scale"),
        (RateOutOfRange, "32767 mA"),
        (Needs(Access::Unsealed), "must be unsealed"),
        (Needs(Access::Full), "full access"),
        (WrongKey, "another key"),
        (UnusableKey, "subcommand"),
        (NeverSealed, "never been sealed"),
        (Ignored { subcommand: 0x21 }, "0x0021"),
        (Checksum { computed: 1, received: 2 }, "is 0x02, not 0x01"),
        (Unsteady, "differently"),
        (NotWritten { subclass: 48, block: 1 }, "subclass 48, block 1"),
        (WouldLock { limit_mv: 4000, highest_mv: 3000 }, "above 3000 mV locks the flash: 4000"),
        (Irreversible(Hazard::Key), "a key"),
        (Irreversible(Hazard::BusPins), "I2C pins"),
        (Irreversible(Hazard::ImpedanceTrack), "Impedance Track"),
        (Irreversible(Hazard::FlashLock), "flash can be written"),
        (Pack::Cells.into(), "cell count"),
        (Pack::Voltages.into(), "cell voltages"),
        (Pack::Divider.into(), "divider does not suit"),
        (Pack::Capacity.into(), "capacity is out"),
        (Pack::Shunt.into(), "125 mV"),
        (Pack::TaperCurrent.into(), "taper"),
        (Pack::Chemistry.into(), "lithium"),
        (Pack::StoredScale.into(), "scale factors"),
        (Pack::CalibrationDiffers.into(), "stored calibration"),
        (Pack::LearnedOtherPack.into(), "has learned"),
        (Trim::Unsteady.into(), "not steady"),
        (Trim::TooSmall.into(), "too small"),
        (Trim::Reversed.into(), "opposite signs"),
        (Trim::OutOfReach.into(), "does not fit"),
        (Trim::Unconfirmed.into(), "differs from the reference"),
        (Trim::CurrentFlows.into(), "current flows"),
        (Trim::Interrupted.into(), "early"),
        (Trim::Timeout.into(), "did not end"),
        (Failure::OtherDevice(0x0541).into(), "0x0541"),
        (Failure::Locked.into(), "unlock first"),
        (Failure::RomAddressTaken.into(), "0x0B"),
        (Failure::NotInRomMode.into(), "nothing to resume"),
        (Failure::StillInRomMode.into(), "resume"),
    ]);
    say(&[
        (Cause::UnknownCommand, "W:, C:, X:"),
        (Cause::BadByte, "two hex digits"),
        (Cause::BadLength, "1 to 100 bytes"),
        (Cause::BadWait, "65535"),
        (Cause::BadAddress(0x5A), "address 5A"),
        (Cause::NotAnImage, ".df.fs"),
        (Cause::NoVersionCheck, "firmware version"),
        (Cause::NoRomEntry, "ROM entry"),
        (Cause::Checksum { stated: 1, computed: 2 }, "0x0001, but the command sums to 0x0002"),
        (Cause::DataFlashSum(0xABCD), "0xABCD"),
        (Cause::UnknownRomCommand, "ROM command"),
        (Cause::RowNotErased(7), "row 0x07"),
        (Cause::MissingRows, "rows missing"),
        (Cause::MissingCompare, "compare"),
        (Cause::MissingWait, "wait"),
        (Cause::OutOfOrder, "out of order"),
        (Cause::CutShort, "file ends"),
    ]);
}

#[test]
fn of_the_learning_cycle() {
    use bq34z100::learning::{Stall::*, Step};
    let (current, to) = (Current::from_amps(1), Voltage::from_volts(3));
    say(&[
        (Step::Configure, "configuration"),
        (Step::Empty { to }, &format!("discharge to {to}")),
        (Step::Rest { remaining: Millis::ZERO }, "until the gauge has measured"),
        (Step::Rest { remaining: Millis(3_660_001) }, "1 h 2 min"),
        (Step::Enable, "Impedance Track"),
        (Step::Charge { current }, &format!("charge at about {current} until full")),
        (Step::Discharge { current, to }, &format!("{current} to {to}")),
        (Step::Done, "complete"),
    ]);
    say(&[
        (ThresholdsOutOfOrder, "Taper Current must exceed"),
        (QuitCurrentTooHigh, "C/20"),
        (DischargeStoppedEarly, "terminate voltage"),
        (FullNotDetected, "full charge"),
        (NeitherFullNorEmpty, "full or empty"),
        (SpanTooSmall { percent: 70, needed: 90 }, "70 % of the capacity and 90 %"),
        (VoltageNotSettled, "settle"),
        (CapacityNotLearned, "Qmax"),
        (DischargeTooSlow { least: current }, &current.to_string()),
        (ResistanceUpdatesOff, "updates off"),
        (ResistanceNotLearned, "not learned"),
    ]);
}

#[test]
fn of_the_lmt01() {
    use lmt01::{CountError, Error, LoadError, PinError};
    say(&[
        (Error::Counter("timer"), "counter failed: \"timer\""),
        (Error::Power("port"), "power pin failed: \"port\""),
        (CountError::NoPulses.into(), "no pulses"),
        (CountError::TooFew(3).into(), "too few pulses (3)"),
        (CountError::TooMany(4000).into(), "too many pulses (4000)"),
        (Error::NeverQuiet, "noisy"),
        (Error::TooLate, "too late"),
        (Error::ClockStopped, "clock"),
    ]);
    say(&[
        (PinError::Pin("port"), "port"),
        (PinError::TooSlow, "2 µs"),
        (PinError::Irregular, "irregular"),
        (PinError::Stuck, "stuck"),
        (PinError::NeverQuiet, "toggling"),
        (PinError::ClockStopped, "clock"),
    ]);
    let [at_least, at_most] = [9_000, 8_000].map(Resistance::from_ohms);
    say(&[
        (LoadError::Supply, "supply"),
        (LoadError::Thresholds, "thresholds"),
        (LoadError::NoWindow { at_least, at_most }, &format!("{at_least} and at most {at_most}")),
    ]);
}

#[test]
fn of_the_supply() {
    use tps65381::{Error::*, State, Verdict};
    say(&[
        (Bus("overrun"), "overrun"),
        (Pin, "trigger pin could not"),
        (NoReply { status: 0xFF }, "0xff"),
        (InvalidFrame { command: 0x21 }, "0x21 arrived"),
        (SdoMismatch { command: 0x21 }, "SDO"),
        (WrongDevice(2), "ID 0x02"),
        (Mismatch { register: 1, wanted: 2, found: 3 }, "0x01 holds 0x03, not 0x02"),
        (WrongState(State::Diagnostic), "DIAGNOSTIC"),
        (WrongState(State::Active), "ACTIVE"),
        (WrongState(State::Unknown(2)), "state 2"),
        (PowerDownThreshold(15), "count of 15"),
        (PinConflict, "error monitor"),
        (NotStarted, "not been started"),
        (Watchdog, "count down"),
        (ErrorPin, "error pin"),
        (SelfTestIncomplete, "self-test"),
        (IgnitionOn, "ignition"),
    ]);
    say(&[
        (Verdict::Good, "good"),
        (Verdict::Late, "late"),
        (Verdict::Early, "early"),
        (Verdict::Wrong, "wrong"),
        (Verdict::Resynchronised, "resynchronised"),
    ]);
}
