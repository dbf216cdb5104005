//! A TIDA-00449 on its UART. Only keys send anything.

use std::io::{ErrorKind, Read, Write};
use std::time::Duration;

use anyhow::{Context, Result, bail};
use bms_designs::tida_00449::frame::{Bases, Command, Mode, Registers, Status, StatusDecoder};
use bms_designs::tida_00449::{Bench, Config};
use bms_sim::Sim;
use bms_units::{CellSet, Millis, Temperature, Voltage};
use bq769x0::registers::SysCtrl2;
use bq769x0::{Faults, Fets, Protection, TemperatureSource};
use serialport::{ClearBuffer, SerialPort};

use super::simulated::Story;
use super::{Poll, Source};
use crate::monitor::Arguments;
use crate::monitor::reading::{Reading, celsius, volts, words};

const BAUD: u32 = 9_600;
const BASES: Bases = Bases::DEFAULT;

/// Opens the pack's port, or simulates the pack.
pub fn open(arguments: &Arguments) -> Result<Box<dyn Source>> {
    let wire = if let Some(path) = &arguments.serial {
        let port = serialport::new(path, BAUD).timeout(Duration::from_millis(10)).open();
        // What waits in the port's buffer may be of any age.
        let port = port.and_then(|port| port.clear(ClearBuffer::Input).map(|()| port));
        Wire::Port(port.with_context(|| format!("cannot open the serial port {path}"))?)
    } else {
        let bench = Box::new(Bench::new(&Sim::new(), &Config::REFERENCE)?);
        let story = Story::new(&bench.sim, &bench.battery);
        Wire::Bench(bench, story)
    };
    Ok(Box::new(Pack {
        wire,
        title: arguments.title(),
        decoder: StatusDecoder::new(),
        limits: arguments.manual_limits,
        control: Control::Auto,
        fets: Fets::OFF,
    }))
}

enum Wire {
    Port(Box<dyn SerialPort>),
    Bench(Box<Bench<'static>>, Story),
}

impl Wire {
    fn receive(&mut self, now: Duration) -> Result<Vec<u8>> {
        match self {
            Self::Port(port) => {
                let mut bytes = [0; 4096];
                match port.read(&mut bytes) {
                    Ok(0) => bail!("the port has closed"),
                    Ok(length) => Ok(bytes[..length].to_vec()),
                    Err(error) => match error.kind() {
                        ErrorKind::TimedOut | ErrorKind::Interrupted => Ok(Vec::new()),
                        _ => Err(error.into()),
                    },
                }
            }
            Self::Bench(bench, story) => {
                story.play(now);
                bench.run(Millis((story.nanos_until(now) / 1_000_000) as u32));
                Ok(bench.host.receive())
            }
        }
    }

    fn send(&mut self, bytes: &[u8]) -> Result<()> {
        match self {
            Self::Port(port) => port.write_all(bytes)?,
            Self::Bench(bench, _) => bench.host.send(bytes),
        }
        Ok(())
    }
}

/// The mode that we have asked for. A status frame does not tell it.
#[derive(Clone, Copy, PartialEq)]
enum Control {
    Auto,
    /// Manual mode is one key away.
    Asking,
    Manual,
}

struct Pack {
    wire: Wire,
    title: String,
    decoder: StatusDecoder,
    limits: Option<Protection>,
    control: Control,
    /// As last reported, or as asked for since.
    fets: Fets,
}

impl Pack {
    fn lost(&self) -> String {
        format!("lost the {} (is the adapter unplugged?)", self.title)
    }

    fn manual(&mut self, protection: Protection, fets: Fets) -> Command {
        (self.control, self.fets) = (Control::Manual, fets);
        let registers = Registers {
            adc_enabled: true,
            temperature_source: TemperatureSource::Thermistors,
            sys_ctrl2: SysCtrl2::from(fets) | SysCtrl2::CC_EN,
            protection,
            balancing: CellSet::EMPTY,
        };
        Command::new().with_mode(Mode::Manual(registers)).with_apply()
    }
}

impl Source for Pack {
    fn poll(&mut self, now: Duration) -> Result<Poll> {
        let bytes = self.wire.receive(now).with_context(|| self.lost())?;
        // After a pause only the newest frame is true of `now`.
        Ok(match bytes.iter().filter_map(|&byte| self.decoder.push(byte)).last() {
            Some(status) => {
                self.fets = status.sys_ctrl2().into();
                Poll::Reading(Box::new(reading(&status, self.control == Control::Manual)))
            }
            None => Poll::Nothing,
        })
    }

    fn keys(&self) -> &'static str {
        match self.control {
            Control::Auto => "c clear faults  z zero the Ah  m manual mode  a auto mode",
            Control::Asking => "y write the limits and open both FETs  n cancel",
            Control::Manual => "c clear faults  z zero the Ah  1 CHG  2 DSG  a leave MANUAL MODE",
        }
    }

    fn press(&mut self, key: char) -> Result<String> {
        let Fets { charge, discharge } = self.fets;
        let (command, name) = match (key, self.control, self.limits) {
            ('y', Control::Asking, Some(limits)) => (self.manual(limits, Fets::OFF), "manual mode"),
            (_, Control::Asking, _) => {
                self.control = Control::Auto;
                return Ok("cancelled".into());
            }
            ('m', _, None) => return Ok("manual mode needs --manual-limits".into()),
            ('m', Control::Auto, _) => {
                self.control = Control::Asking;
                return Ok("enter manual mode? y/n".into());
            }
            ('1', Control::Manual, Some(limits)) => {
                (self.manual(limits, Fets { charge: !charge, discharge }), "switch CHG")
            }
            ('2', Control::Manual, Some(limits)) => {
                (self.manual(limits, Fets { charge, discharge: !discharge }), "switch DSG")
            }
            ('a', ..) => {
                self.control = Control::Auto;
                (Command::new().with_mode(Mode::Auto), "auto mode")
            }
            ('c', ..) => (Command::new().with_clear_faults(), "clear faults"),
            ('z', ..) => (Command::new().with_clear_total(), "zero the Ah"),
            _ => return Ok(String::new()),
        };
        self.wire.send(&command.encode()).with_context(|| self.lost())?;
        Ok(format!("sent: {name}"))
    }

    fn close(&mut self) -> Result<()> {
        if self.control == Control::Manual {
            crate::output::note("the pack is left in manual mode: the key a ends that");
        }
        Ok(())
    }
}

fn reading(status: &Status, is_manual: bool) -> Reading {
    let mut faults: Vec<_> = if is_manual {
        Faults::from(status.sys_stat()).iter_names().map(words).collect()
    } else {
        status.faults().iter_names().map(words).collect()
    };
    faults.extend(status.i2c_error().then(|| "I2C error".into()));
    let [ts1, ts2] = status.thermistors();
    let ends = [-1_000, 1_000].map(saturated);
    let sensors = [("TS1", ts1), ("TS2", ts2), ("FETs", status.fet_temperature())];
    let heat = |it| celsius(within(it, ends.map(|end| end.fet_temperature())));
    let cell = |it| volts(within(it, ends.map(|end| end.cells(BASES)[0])));
    Reading {
        cells: status.cells(BASES).map(cell).into(),
        balancing: status.balancing().iter().collect(),
        pack: volts(within(status.pack_voltage(BASES), ends.map(|end| end.pack_voltage(BASES)))),
        current: None,
        charge: Some(status.total().microamp_seconds() as f64 / 3.6e9),
        temperatures: sensors.map(|(name, it)| (name.into(), heat(it))).into(),
        fets: Some(status.sys_ctrl2().into()),
        faults,
    }
}

/// The frame for this many volts and degrees, which are beyond what it can carry.
fn saturated(level: i32) -> Status {
    let (mut status, voltage) = (Status::new(), Some(Voltage::from_volts(level)));
    status.set_cells([voltage], BASES);
    status.set_pack_voltage(voltage, BASES);
    status.set_fet_temperature(Some(Temperature::from_celsius(level)));
    status
}

/// A value at an end of the frame's range is a bound, not a measurement.
fn within<T: PartialEq + std::fmt::Display>(
    value: Option<T>,
    [least, most]: [Option<T>; 2],
) -> Result<T, String> {
    match value {
        None => Err("no reading".into()),
        Some(it) if Some(&it) == least.as_ref() => Err(format!("{it} or less")),
        Some(it) if Some(&it) == most.as_ref() => Err(format!("{it} or more")),
        Some(it) => Ok(it),
    }
}
