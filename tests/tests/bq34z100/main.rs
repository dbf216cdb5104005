//! The bq34z100 driver on the simulated gauge. Each scenario runs blocking and async.
#![allow(clippy::duplicate_mod)]

#[path = "."]
mod blocking {
    use bq34z100::blocking as driver;
    use std::convert::identity as run;

    mod access;
    mod calibrating;
    mod configuring;
    mod parameters;
    mod readings;
    mod rig;
}

#[path = "."]
mod asynch {
    use bms_sim::block_on as run;
    use bq34z100::asynch as driver;

    mod access;
    mod calibrating;
    mod configuring;
    mod dropped;
    mod parameters;
    mod readings;
    mod rig;
}
