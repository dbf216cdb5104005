//! The work of `bq769x0.rs`, done with the crate `bq769x0-async-rs`.
#![no_std]
#![no_main]

use bq769x0_async_rs::{BatteryConfig, Bq769x0, Enabled};
use footprint::{Hardware, consume, flavor, now, program};

type Monitor = Bq769x0<Hardware, Enabled, 15>;

#[flavor]
async fn work() -> Option<()> {
    let mut monitor = Monitor::new(Hardware, 0x08, 3, None);
    monitor
        .try_apply_config(&BatteryConfig { rsense: 3, ..BatteryConfig::default() })
        .await
        .ok()?;
    loop {
        let all = monitor.read_all_measurements().await.ok()?;
        all.cell_voltages.voltages.into_iter().for_each(consume);
        consume(all.total_voltage_mv);
        consume(all.temperatures.ts1.into());
        consume(all.temperatures.ts2.unwrap_or(0).into());
        consume(all.temperatures.ts3.unwrap_or(0).into());
        consume(all.current_ma);
        consume(all.system_status.0.bits().into());
        consume(all.mos_status.0.bits().into());

        monitor.clear_status_flags(0x01).await.ok()?;
        monitor.enable_charging().await.ok()?;
        monitor.enable_discharging().await.ok()?;
        monitor.set_cell_balancing(now().millis() as u16).await.ok()?;
    }
}

program!(work, Monitor);
