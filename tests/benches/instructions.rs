//! Instructions per call on this machine's processor, counted by running itself under callgrind.
//!
//! The simulator is left out of the count. The run fails unless growth is linear, and leaves its
//! profiles in `target/tmp`.

use std::convert::Infallible;
use std::hint::black_box;
use std::process::Command;

use bms_pack::{
    BalanceConfig, Balancer, Balancing, Pattern, ProtectionConfig, Protector, Readings,
};
use bms_sim::bq769x0 as model;
use bms_sim::chain::{self, UartPort};
use bms_sim::{Battery, Chemistry, Delay, I2cBus, Sim};
use bms_units::{Current, Instant, Micros, Millis, Temperature, Voltage};
use bq769x0::thermistor::NTC_103AT;
use bq769x0::{Address, CellMap, Chip, Interface, Limits, Shunt, Trip};
use bq7961x::blocking::{Chain, Port, UartLink};
use bq7961x::{Bq79616, Layout};
use embedded_hal::delay::DelayNs;
use embedded_hal::i2c::{self, I2c};

fn main() {
    if let [_, flag, job, size] = &std::env::args().collect::<Vec<_>>()[..]
        && flag == "--job"
    {
        return match (job.as_str(), size.parse().unwrap()) {
            ("snapshot", 15) => snapshot(),
            ("cells", 3) => read_cells::<3>(),
            ("cells", 10) => read_cells::<10>(),
            ("cells", 30) => read_cells::<30>(),
            ("pack", cells) => pack_step(cells),
            other => panic!("no such job: {other:?}"),
        };
    }
    let build = if cfg!(debug_assertions) { "debug" } else { "release" };
    println!("instructions per call, {}, {build} build", std::env::consts::ARCH);
    println!("bq76940 snapshot with CRC and all conversions: {}", count("snapshot", 15));
    grows_linearly("BQ79616 cell read with conversion", "cells", "monitor", [3, 10, 30]);
    grows_linearly("pack step that starts balancing", "pack", "cell", [10, 100, 1_000]);
}

fn grows_linearly(title: &str, job: &str, unit: &str, sizes: [u16; 3]) {
    println!("{title}");
    let counts = sizes.map(|size| count(job, size));
    sizes.iter().zip(counts).for_each(|(size, count)| println!("  {size:4} {unit}s {count:7}"));
    let [low, high] =
        [0, 1].map(|i| (counts[i + 1] - counts[i]) / f64::from(sizes[i + 1] - sizes[i]));
    println!("  each further {unit}: {low:.1}, then {high:.1}");
    assert!(low > 0. && (0.85..1.15).contains(&(high / low)), "growth is not linear");
}

fn count(job: &str, size: u16) -> f64 {
    let path = format!("{}/callgrind.{job}.{size}", env!("CARGO_TARGET_TMPDIR"));
    let status = Command::new("valgrind")
        .args(["--quiet", "--tool=callgrind", &format!("--callgrind-out-file={path}")])
        .args(["--toggle-collect=instructions::counted", "--zero-before=instructions::counted"])
        .arg("--toggle-collect=instructions::uncounted")
        .arg(std::env::current_exe().unwrap())
        .args(["--job", job, &size.to_string()])
        .status()
        .expect("cannot run valgrind");
    assert!(status.success(), "the job {job} {size} failed");
    let profile = std::fs::read_to_string(path).unwrap();
    let total = profile.lines().find_map(|line| line.strip_prefix("totals: ")).unwrap();
    assert_ne!(total, "0", "callgrind did not find the function to count");
    total.parse().unwrap()
}

/// Callgrind counts from zero within this function.
#[inline(never)]
fn counted(job: &mut dyn FnMut()) {
    job();
    // Prevents a tail call, and merging with the function below.
    black_box(1);
}

/// Callgrind pauses within this function.
#[inline(never)]
fn uncounted(job: &mut dyn FnMut()) {
    job();
    black_box(0);
}

/// Simulated hardware whose work is not counted.
struct Free<T>(T);

impl<T> Free<T> {
    fn with<R>(&mut self, mut job: impl FnMut(&mut T) -> R) -> R {
        let mut result = None;
        uncounted(&mut || result = Some(job(&mut self.0)));
        result.unwrap()
    }
}

impl i2c::ErrorType for Free<I2cBus> {
    type Error = i2c::ErrorKind;
}

impl I2c for Free<I2cBus> {
    fn transaction(&mut self, to: u8, steps: &mut [i2c::Operation]) -> Result<(), Self::Error> {
        self.with(|bus| bus.transaction(to, steps))
    }
}

impl DelayNs for Free<Delay> {
    fn delay_ns(&mut self, nanos: u32) {
        self.with(|delay| delay.delay_ns(nanos));
    }
}

impl Port for Free<UartPort> {
    type Bus = Self;
    type Error = Infallible;

    fn bus(&mut self) -> &mut Self {
        self
    }

    fn hold_low(&mut self, time: Micros) -> Result<(), Infallible> {
        self.with(|port| port.hold_low(time).unwrap());
        Ok(())
    }

    fn wait_ready(&mut self, timeout: Micros) -> Result<bool, Infallible> {
        Ok(self.with(|port| port.wait_ready(timeout).unwrap()))
    }
}

impl embedded_io::ErrorType for Free<UartPort> {
    type Error = Infallible;
}

impl embedded_io::Read for Free<UartPort> {
    fn read(&mut self, buffer: &mut [u8]) -> Result<usize, Infallible> {
        Ok(self.with(|port| port.bus().read(buffer).unwrap()))
    }
}

impl embedded_io::Write for Free<UartPort> {
    fn write(&mut self, bytes: &[u8]) -> Result<usize, Infallible> {
        Ok(self.with(|port| port.bus().write(bytes).unwrap()))
    }

    fn flush(&mut self) -> Result<(), Infallible> {
        self.with(|port| port.bus().flush().unwrap());
        Ok(())
    }
}

fn snapshot() {
    let sim = Sim::new();
    let (battery, bus) = (Battery::new(&sim, Chemistry::Nmc, 15), I2cBus::new(&sim));
    let part = model::Config::new(model::Chip::Bq76940, 0x7FFF).with_crc(true);
    let chip = model::Bq769x0::new(&bus, &battery, part);
    chip.boot();
    sim.advance(Millis(10));
    let map = CellMap::standard(Chip::Bq76940, 15).unwrap();
    let mut monitor =
        bq769x0::blocking::Monitor::new(Free(bus), Interface::with_crc(Address::X08), map);
    let limits = Limits {
        short_circuit: Trip { level: Current::from_amps(100), delay: Micros(200) },
        overcurrent: Trip { level: Current::from_amps(50), delay: Millis(160) },
        overvoltage: Trip { level: Voltage::from_millivolts(4_250), delay: Millis(1_000) },
        undervoltage: Trip { level: Voltage::from_millivolts(2_800), delay: Millis(1_000) },
    };
    let config = bq769x0::Config::new(Shunt::from_milliohms(1), limits).unwrap();
    monitor.configure(&config, sim.now()).unwrap();
    sim.advance(Millis(3_000));
    let now = sim.now();
    counted(&mut || {
        let snapshot = monitor.snapshot(now).unwrap();
        snapshot.cells().for_each(|cell| _ = black_box(cell.unwrap()));
        (0..3).for_each(|index| _ = black_box(snapshot.thermistor(index, &NTC_103AT).unwrap()));
        black_box((snapshot.pack_voltage().unwrap(), snapshot.current().unwrap()));
        black_box((snapshot.faults(), snapshot.fets(), snapshot.balancing()));
    });
    sim.assert_no_misuse();
}

fn read_cells<const N: usize>() {
    let sim = Sim::new();
    let battery = Battery::new(&sim, Chemistry::Nmc, 16 * N);
    let model = chain::Chain::new(&battery, chain::Config::new(chain::Base::BridgeUart, &[16; N]));
    let link = UartLink::to_bridge(Free(model.uart()), Free(sim.delay()));
    let mut chain = Chain::new(link, Layout::<Bq79616, N>::new(&[16; N]).unwrap());
    let [high, low] = [4_250, 2_800].map(Voltage::from_millivolts);
    chain.start().unwrap();
    chain.configure(&bq7961x::bq79616::Config::new(high, low).unwrap()).unwrap();
    counted(&mut || chain.cells().unwrap().iter().for_each(|cell| _ = black_box(cell.unwrap())));
    sim.assert_no_misuse();
}

/// The dearest step: with a sensor for each cell, and a choice of cells that are not neighbours.
fn pack_step(count: u16) {
    let protection = black_box(ProtectionConfig::nmc(count));
    let balance = black_box(BalanceConfig::nmc(count, Pattern::spaced(&[5], 2)));
    let mut protector = Protector::new(&protection).unwrap();
    let mut balancer = Balancer::new(&balance).unwrap();
    let cells: Vec<_> =
        (0..count.into()).map(|i: i32| Voltage::from_millivolts(4_010 + i % 5 * 30)).collect();
    let temperatures = vec![Temperature::from_celsius(25); count.into()];
    let mut step = |now| {
        let readings = Readings::new()
            .with_cells(cells.iter().copied())
            .with_temperatures(temperatures.iter().copied())
            .with_current(black_box(Current::from_amps(1)));
        let (decision, mut chosen) = (black_box(protector.step(now, &readings)), 0);
        if let Balancing::Start(selection) = balancer.step(now, &readings) {
            selection.for_each(cells.iter().copied(), |index| {
                chosen += usize::from(black_box(index) < cells.len())
            });
        }
        (decision, chosen)
    };
    // Goes through one burst to find the period, and counts the start of the next.
    let mut times = (0..100_000).map(|tick| Instant::from_millis(250 * tick));
    let mut starts = times.by_ref().filter(|&now| step(now).1 > 0);
    let (first, second) = (starts.next().unwrap(), starts.next().unwrap());
    let now = times.find(|&now| {
        let is_due = now.since(second) == second.since(first);
        if !is_due {
            _ = step(now);
        }
        is_due
    });
    counted(&mut || {
        let (decision, chosen) = step(now.unwrap());
        assert!(decision.charge && chosen > 0);
    });
}
