//! Every public bus operation of every driver, with each transfer failed in turn and with the
//! future dropped at each await. The blocking drivers are the same source. See `docs/testing.md`.

mod bq34z100;
mod bq769x0;
mod chain;
mod i2c;
mod lmt01;
mod sweep;
mod tps65381;
