//! The rack on the simulator.

use anyhow::{Context, Result, ensure};
use bms_designs::tida_010271::{Bench, Config, PackData};
use bms_sim::{Charger, Sim};
use bms_units::{Charge, Current, Micros, Millis, Ratio, Temperature, Voltage};

use crate::describe;

type Rack = Bench<'static, 30>;

pub fn run() -> Result<()> {
    let mut rack = Bench::new(&Sim::new(), &Config::RACK)?;
    for (index, cell) in rack.battery.cells().enumerate() {
        cell.set_soc(Ratio::from_ppm(if [7, 8, 300].contains(&index) { 962_000 } else { 945_000 }));
        cell.set_temperature(Temperature::from_millicelsius(22_000 + 20 * index as i32));
    }
    rack.chain.monitor(0).set_humidity_voltage(Voltage::from_millivolts(2_300));

    tell(&rack, "> The rack is switched on");
    until(&mut rack, |rack| rack.firmware.route().is_some())?;
    tell_route(&rack)?;
    tell(
        &rack,
        format_args!(
            "{} multiplexers failed their test",
            rack.firmware.failed_multiplexers().count()
        ),
    );
    until(&mut rack, |rack| rack.firmware.humidity(0).is_some())?;
    tell(&rack, describe(&rack.firmware));
    let data =
        PackData::new(10_271, 16, Charge::from_milliamp_hours(100_000)).context("capacity")?;
    rack.firmware.set_pack_data(0, &data)?;
    let (data, humidity) =
        (rack.firmware.pack_data(0)?, rack.firmware.humidity(0).context("humidity")?);
    tell(
        &rack,
        format_args!(
            "monitor 1: pack {}, {}, humidity {humidity:.0}",
            data.serial(),
            data.capacity()
        ),
    );

    tell(&rack, "> A 10 A charger tops the rack up");
    rack.battery.set_charger(Charger::new(Current::from_amps(10), Voltage::from_volts(1_650)));
    until(&mut rack, |rack| !rack.firmware.balancing(0).is_empty())?;
    rack.battery.set_charger(None);
    tell(&rack, describe(&rack.firmware));
    tell(&rack, "> The charger stops");
    tell_balancing(&rack);
    rack.run(Millis::from_mins(31));
    tell_balancing(&rack);

    tell(&rack, "> A cable is cut, in the middle of an answer");
    let scans = rack.firmware.cell_scans();
    until(&mut rack, |rack| rack.firmware.cell_scans() != scans)?;
    rack.chain.cut_after(17, Micros(149_000));
    let (cell_gap, temperature_gap) = rack.longest_waits(Millis::from_secs(60));
    tell_route(&rack)?;
    tell(&rack, describe(&rack.firmware));
    tell(
        &rack,
        format_args!(
            "longest wait for all cells {cell_gap} (deadline 100 ms), for all thermistors {temperature_gap} (1 s)"
        ),
    );
    ensure!(cell_gap <= Millis(100) && temperature_gap <= Millis(1_000), "a deadline was missed");

    let misuse = rack.sim.misuse_count();
    tell(
        &rack,
        format_args!(
            "{} scans of the cells, {misuse} misuses of a chip",
            rack.firmware.cell_scans()
        ),
    );
    ensure!(misuse == 0, "{:?}", rack.sim.misuse());
    Ok(())
}

fn tell(rack: &Rack, text: impl std::fmt::Display) {
    bms_examples::event(Millis(rack.sim.now().millis()), text);
}

fn tell_route(rack: &Rack) -> Result<()> {
    tell(rack, rack.firmware.route().context("the chain is not addressed")?);
    Ok(())
}

/// Looks at the cells themselves, not at what the firmware asked for.
fn tell_balancing(rack: &Rack) {
    let cells = (1..).zip(rack.battery.cells());
    let bleeding: Vec<_> =
        cells.filter(|(_, cell)| cell.is_balancing()).map(|(number, _)| number).collect();
    tell(rack, format_args!("cells being balanced, odd and even in turn: {bleeding:?}"));
}

fn until(rack: &mut Rack, is_done: impl FnMut(&Rack) -> bool) -> Result<()> {
    ensure!(rack.run_until(Millis::from_mins(30), is_done), "the rack is stuck");
    Ok(())
}
