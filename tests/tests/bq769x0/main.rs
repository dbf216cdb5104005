//! The bq769x0 driver on the simulated chip. Each scenario runs blocking and async.
#![allow(clippy::duplicate_mod)]

#[path = "."]
mod blocking {
    use bq769x0::blocking as driver;
    use std::convert::identity as run;

    mod counter;
    mod faults;
    mod readings;
    mod rig;
    mod startup;
}

#[path = "."]
mod asynch {
    use bms_sim::block_on as run;
    use bq769x0::asynch as driver;

    mod counter;
    mod dropped;
    mod faults;
    mod readings;
    mod rig;
    mod startup;
}
