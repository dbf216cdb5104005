//! The daisy chain's driver on the simulated chain. Each scenario runs blocking and async.
#![allow(clippy::duplicate_mod)]

/// Makes tests of scenarios, one for each kind of base.
macro_rules! on_every_base {
    ($($scenario:ident),+ $(,)?) => {$(
        mod $scenario {
            use super::super::rig::{MonitorBase, SpiBridge, UartBridge};

            #[test]
            fn monitor_base() {
                super::$scenario::<MonitorBase>();
            }

            #[test]
            fn uart_bridge() {
                super::$scenario::<UartBridge>();
            }

            #[test]
            fn spi_bridge() {
                super::$scenario::<SpiBridge>();
            }
        }
    )+};
}

#[path = "."]
mod blocking {
    use bq7961x::blocking as driver;
    use std::convert::identity as run;

    mod links;
    mod lost;
    mod rig;
    mod ring;
    mod startup;
}

#[path = "."]
mod asynch {
    use bms_sim::block_on as run;
    use bq7961x::asynch as driver;

    mod dropped;
    mod links;
    mod lost;
    mod rig;
    mod ring;
    mod startup;
}
