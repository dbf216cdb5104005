//! A simulated gauge on one cell, and the file that keeps it between runs.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use bms_sim::bq34z100::{Access, Bq34z100, Config, Firmware};
use bms_sim::{Battery, Charger, Chemistry, I2cBus, Load, Sim};
use bms_units::{Charge, Current, Millis, Resistance, Voltage};
use clap::ValueEnum;
use serde_json::{Value, json};

use super::bus::{Bus, Delay};
use super::target::Gauge;
use crate::text;

const FORMAT: &str = "bmsctl simulated gauge";
const VERSION: u64 = 1;
const CAPACITY: Charge = Charge::from_milliamp_hours(1000);
/// Enough for the charge to taper slowly, as the gauge needs to find the cell full.
const RESISTANCE: Resistance = Resistance::from_milliohms(100);
const CHARGE_VOLTAGE: Voltage = Voltage::from_millivolts(4200);
/// Makes the firmware's sum the one that TI's FlashStream files for the -R2 check.
const R2_FIRMWARE_REST_SUM: u32 = 0xCEA4_C38D;

#[derive(clap::Args)]
#[group(skip)]
pub struct Options {
    /// Use a simulated gauge on one cell of 1 Ah.
    #[arg(long, global = true)]
    pub sim: bool,
    /// The simulated gauge's firmware [default: g1].
    #[arg(long, global = true, value_name = "FIRMWARE", ignore_case = true)]
    sim_firmware: Option<Model>,
    /// Start the simulated gauge sealed.
    #[arg(long, global = true)]
    sim_sealed: bool,
    /// Keep the simulated gauge in this file between runs.
    #[arg(long, global = true, value_name = "FILE")]
    sim_state: Option<PathBuf>,
}

impl Options {
    pub fn has_settings(&self) -> bool {
        self.sim_firmware.is_some() || self.sim_sealed || self.sim_state.is_some()
    }
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Model {
    G1,
    R2,
}

impl Model {
    fn name(self) -> &'static str {
        match self {
            Self::G1 => "g1",
            Self::R2 => "r2",
        }
    }

    fn config(self) -> Config {
        match self {
            Self::G1 => Config::new(Firmware::G1),
            Self::R2 => Config::new(Firmware::R2).with_firmware_rest_sum(R2_FIRMWARE_REST_SUM),
        }
    }
}

pub struct Simulator {
    sim: Sim,
    battery: Battery,
    bus: I2cBus,
    chip: Bq34z100,
    model: Model,
    file: Option<PathBuf>,
}

impl Simulator {
    pub fn start(options: &Options) -> anyhow::Result<Self> {
        let file = options.sim_state.clone();
        ensure!(file.as_deref() != Some(Path::new("-")), "--sim-state needs a file's name");
        let state = file.as_deref().filter(|it| it.exists()).map(State::load).transpose()?;
        let kept = state.as_ref().map(|state| state.model);
        let model = kept.or(options.sim_firmware).unwrap_or(Model::G1);
        ensure!(
            options.sim_firmware.is_none_or(|asked| asked == model),
            "the file of --sim-state holds a gauge with firmware {}",
            model.name()
        );
        let sim = Sim::new();
        let battery = Battery::new(&sim, Chemistry::Nmc, 1);
        battery.set_capacity(CAPACITY);
        battery.set_resistance(RESISTANCE);
        let bus = I2cBus::new(&sim);
        let chip = Bq34z100::new(&bus, &battery, model.config());
        if let Some(state) = &state {
            chip.set_image(&state.flash);
            chip.reload();
        }
        if options.sim_sealed || state.is_some_and(|state| state.sealed) {
            chip.seal();
        }
        Ok(Self { sim, battery, bus, chip, model, file })
    }

    pub fn driver(&self) -> Gauge {
        Gauge::new(Bus::new(self.bus.clone()), Delay::Simulated(self.sim.clone()))
    }

    /// Connects a charger for a positive current and a load for a negative one, and lets `time`
    /// pass.
    pub fn run(&self, current: Current, time: Millis) {
        let charges = current > Current::ZERO;
        self.battery.set_charger(charges.then(|| Charger::new(current, CHARGE_VOLTAGE)));
        self.battery.set_load(if charges { Load::None } else { Load::Current(current) });
        self.sim.advance(time);
    }

    /// Replaces the state file in one step, if there is to be one.
    pub fn save(&self) -> anyhow::Result<()> {
        let Some(path) = &self.file else { return Ok(()) };
        let state = json!({
            "format": FORMAT,
            "version": VERSION,
            "firmware": self.model.name(),
            "sealed": self.chip.access() == Access::Sealed,
            "flash": self.chip.image().as_slice(),
        });
        let mut draft = path.clone().into_os_string();
        draft.push(format!(".{}.tmp", std::process::id()));
        let write = || {
            let mut file = File::create(&draft)?;
            file.write_all(format!("{state}\n").as_bytes())?;
            file.sync_all()?;
            fs::rename(&draft, path)
        };
        write()
            .inspect_err(|_| drop(fs::remove_file(&draft)))
            .with_context(|| format!("cannot save the simulated gauge to {}", path.display()))
    }
}

struct State {
    model: Model,
    sealed: bool,
    flash: [u8; 1024],
}

impl State {
    fn load(path: &Path) -> anyhow::Result<Self> {
        let name = path.display();
        let json: Value = serde_json::from_str(&text::read(path, 1)?)
            .with_context(|| format!("{name} is not a simulated gauge"))?;
        ensure!(json["format"] == FORMAT, "{name} is not a simulated gauge");
        let version = &json["version"];
        ensure!(*version == VERSION, "{name} has format version {version}, not {VERSION}");
        Self::from_json(&json).with_context(|| format!("{name} is damaged"))
    }

    fn from_json(json: &Value) -> Option<Self> {
        let flash: Vec<u8> = serde_json::from_value(json["flash"].clone()).ok()?;
        Some(Self {
            model: Model::from_str(json["firmware"].as_str()?, true).ok()?,
            sealed: json["sealed"].as_bool()?,
            flash: flash.try_into().ok()?,
        })
    }
}
