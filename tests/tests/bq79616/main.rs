//! The BQ79616's calls on the simulated chain. Each scenario runs blocking and async.
#![allow(clippy::duplicate_mod, clippy::unit_arg)]

macro_rules! scenarios {
    () => {
        #[allow(dead_code)]
        #[path = "../chain/rig.rs"]
        mod bases;

        mod balancing;
        mod configuring;
        mod diagnostics;
        mod measuring;
        mod peripherals;
        mod rig;
    };
}

#[path = "."]
mod blocking {
    use bq7961x::blocking as driver;
    use embedded_hal::spi::SpiDevice;
    use std::convert::identity as run;

    scenarios!();
}

#[path = "."]
mod asynch {
    use bms_sim::block_on as run;
    use bq7961x::asynch as driver;
    use embedded_hal_async::spi::SpiDevice;

    scenarios!();
    mod dropped;
}
