//! Start-up to ACTIVE, then the question-and-answer watchdog with periodic checks.
#![no_std]
#![no_main]

use footprint::{Hardware, consume, flavor, now, program};
#[cfg(feature = "async")]
use tps65381::asynch as driver;
#[cfg(not(feature = "async"))]
use tps65381::blocking as driver;
use tps65381::{Config, Millis, Windows};

const CONFIG: Config = match Windows::new(Millis(60), Millis(3)) {
    Ok(windows) => Config::new(windows),
    Err(_) => panic!(),
};

#[flavor]
async fn work() -> Option<()> {
    let mut pmic = driver::Pmic::new(Hardware, Hardware);
    pmic.start(&CONFIG, &mut Hardware, now).await.ok()?;
    pmic.set_drive(true).await.ok()?;
    loop {
        if pmic.serve(now()).await.ok()?.event.is_some() {
            pmic.verify_configuration(&mut Hardware).await.ok()?;
            consume(pmic.rails().await.ok()?.bits() as i32);
        }
    }
}

program!(work, driver::Pmic<driver::Spaced<Hardware, Hardware>>);
