//! The simulated pack on a pseudo-terminal, for a real Modbus client.

use std::io::{Read, Write};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use bms_sim::Load;
use bms_units::{Current, Millis};
use serialport::{SerialPort, TTYPort};

use crate::story::Story;

pub fn run(seconds: u32) -> Result<()> {
    let mut story = Story::at_the_factory()?;
    story.insert()?;
    story.bench.battery.set_load(Load::Current(Current::from_amps(5)));
    story.run(Millis::from_secs(3));
    let mut bench = story.bench;

    let (mut ours, theirs) = TTYPort::pair().context("cannot make a pseudo-terminal")?;
    let name = theirs.name().context("the pseudo-terminal has no name")?;
    // That end must stay open, but without the lock that `theirs` holds on it.
    let _kept_open = std::fs::File::open(&name)?;
    drop(theirs);
    let cells: Vec<_> = bench.battery.cells().map(|cell| cell.voltage().millivolts()).collect();
    println!(
        "true state: {} mA, {} %, cells {cells:?} mV",
        bench.battery.current().milliamps(),
        bench.battery.cell(0).soc().percent()
    );
    println!("Modbus address 1 on {name}");

    let (start, sim_start) = (Instant::now(), bench.sim.nanos());
    while start.elapsed() < Duration::from_secs(seconds.into()) {
        let mut bytes = vec![0; ours.bytes_to_read()? as usize];
        ours.read_exact(&mut bytes)?;
        bench.modbus.send(&bytes);
        bench.step();
        ours.write_all(&bench.modbus.receive())?;
        let ahead =
            Duration::from_nanos(bench.sim.nanos() - sim_start).saturating_sub(start.elapsed());
        std::thread::sleep(ahead);
    }
    Ok(())
}
