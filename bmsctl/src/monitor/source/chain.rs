//! A chain of BQ79616 monitors, which we must run ourselves to read.

use std::fmt::Debug;
use std::time::Duration;

use anyhow::{Context, Result};
use bms_sim::{Battery, Chemistry, Sim, chain as model};
use bq7961x::blocking::{Chain, Link, UartLink};
use bq7961x::bq79616::Config;
use bq7961x::{Bq79616, Layout, MAX_DEVICES};

use super::simulated::{Simulated, Story};
use super::{Poll, Schedule, Source};
use crate::monitor::Arguments;
use crate::monitor::reading::{Reading, celsius, volts, words};
use crate::serial::{ChainPort, Sleep};

type Monitors = Layout<Bq79616, MAX_DEVICES>;

/// Starts the chain on its port, or a simulated one.
pub fn open(arguments: &Arguments, layout: Monitors) -> Result<Box<dyn Source>> {
    let config = Config::new(arguments.ov, arguments.uv)?;
    let failure = || format!("cannot start the {}", arguments.title());
    if let Some(path) = &arguments.serial {
        let link = link(arguments.bridge, ChainPort::open(path)?, Sleep);
        return Ok(Box::new(Running::start(link, layout, &config).with_context(failure)?));
    }
    let sim = Sim::new();
    let battery = Battery::new(&sim, Chemistry::Nmc, layout.total_cells());
    battery.set_switches(true, true);
    let cells: Vec<_> = layout.cells_per_device().iter().map(|&it| usize::from(it)).collect();
    let base = if arguments.bridge { model::Base::BridgeUart } else { model::Base::Monitor };
    let model = model::Chain::new(&battery, model::Config::new(base, &cells));
    let story = Story::new(&sim, &battery);
    let link = link(arguments.bridge, model.uart(), sim.delay());
    Ok(Box::new(Simulated(story, Running::start(link, layout, &config).with_context(failure)?)))
}

fn link<P, D>(has_bridge: bool, port: P, delay: D) -> UartLink<P, D> {
    if has_bridge { UartLink::to_bridge(port, delay) } else { UartLink::to_monitor(port, delay) }
}

struct Running<L> {
    chain: Chain<L, Bq79616, MAX_DEVICES>,
    schedule: Schedule,
}

impl<L: Link<Chip = Bq79616, Error: Debug + Send + Sync + 'static>> Running<L> {
    fn start(link: L, layout: Monitors, config: &Config) -> Result<Self> {
        let mut chain = Chain::new(link, layout);
        chain.start()?;
        chain.configure(config)?;
        Ok(Self { chain, schedule: Schedule::default() })
    }
}

impl<L: Link<Chip = Bq79616, Error: Debug + Send + Sync + 'static>> Source for Running<L> {
    fn poll(&mut self, now: Duration) -> Result<Poll> {
        let Self { chain, schedule } = self;
        Ok(schedule.poll(now, || {
            let summaries = chain.fault_summaries()?;
            anyhow::ensure!(summaries.answers().next().is_some(), "no monitor answers");
            let mut faults = Vec::new();
            for (number, summary) in (1..).zip(summaries.iter()) {
                let names = summary.map(|it| it.iter_names().map(words).collect());
                let names: Vec<_> = names.unwrap_or_else(|| vec!["no answer".into()]);
                faults.extend(names.iter().map(|name| format!("monitor {number}: {name}")));
            }
            let cells: Vec<_> = chain.cells()?.iter().map(volts).collect();
            let dies = chain.die_temperatures()?;
            let dies = (1..).zip(dies.iter()).map(|(k, &it)| (format!("die{k}"), celsius(it)));
            let sum: Result<f64, _> = cells.iter().cloned().sum();
            Ok(Reading {
                pack: sum.map(|it| (it * 1e6).round() / 1e6),
                cells,
                // Starting the chain has ended any.
                balancing: Vec::new(),
                current: None,
                charge: None,
                temperatures: dies.collect(),
                fets: None,
                faults,
            })
        }))
    }

    fn close(&mut self) -> Result<()> {
        self.chain.shut_down().context("the chain is left to shut down by its own time-out")
    }
}
