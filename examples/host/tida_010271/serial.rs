//! The same firmware on a real chain.

use anyhow::{Context, Result};
use bms_designs::pack::ProtectionConfig;
use bms_designs::tida_010271::{Config, Firmware};
use bms_examples::Session;
use bms_examples::serial::{ChainPort, Sleep};
use bms_units::Millis;
use bq7961x::blocking::{Chain, UartLink};
use bq7961x::{Bq79616, Layout, MAX_DEVICES};
use embedded_hal::delay::DelayNs;

use crate::{Arguments, describe};

pub fn run(path: &str, arguments: &Arguments) -> Result<()> {
    let to_base = if arguments.bridge { UartLink::to_bridge } else { UartLink::to_monitor };
    let mut link = to_base(ChainPort::open(path)?, Sleep);
    let mut cells = arguments.cells.clone();
    if cells.is_empty() {
        let mut chain = Chain::new(link, Layout::<Bq79616, 1>::new(&[16])?);
        cells = vec![16; chain.count().with_context(|| format!("no chain found on {path}"))?];
        link = chain.release();
    }
    let layout = Layout::<Bq79616, MAX_DEVICES>::new(&cells)?;
    // Through a USB adapter a slot can take several times as long, so the preset's ages apply.
    let config = Config::new(if arguments.ring { layout.with_ring() } else { layout })
        .with_protection(ProtectionConfig::lfp(layout.total_cells() as u16));
    let mut firmware = Firmware::new(&config, link)?;

    let session = Session::start()?;
    let (mut route, mut error, mut reported) = (None, None, session.now());
    while !session.is_over() {
        error = firmware.poll(session.now()).err().or(error);
        if route != firmware.route() {
            route = firmware.route();
            route.into_iter().for_each(|route| session.event(route));
        }
        if session.now().since(reported) >= Millis::from_secs(2) {
            reported = session.now();
            session.event(describe(&firmware));
            error.take().into_iter().for_each(|error| session.event(error));
        }
        Sleep.delay_ms(1);
    }
    firmware.shut_down().context("the chain is left to shut down by its own time-out")?;
    session.event("the chain is shut down");
    Ok(())
}
