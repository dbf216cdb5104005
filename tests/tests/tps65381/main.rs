//! The TPS65381 driver on the simulated chip. Each scenario runs blocking and async.
#![allow(clippy::duplicate_mod)]

#[path = "."]
mod blocking {
    use std::convert::identity as run;
    use tps65381::blocking as driver;

    mod checks;
    mod rig;
    mod startup;
    mod watchdog;
}

#[path = "."]
mod asynch {
    use bms_sim::block_on as run;
    use tps65381::asynch as driver;

    mod checks;
    mod dropped;
    mod rig;
    mod startup;
    mod watchdog;
}
