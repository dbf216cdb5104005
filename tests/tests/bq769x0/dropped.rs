//! Futures that are dropped or held up.

use std::pin::{Pin, pin};
use std::task::{Context, Poll, Waker};

use bq769x0::*;

use super::counter::count_exactly;
use super::rig::*;
use super::run;

/// Lets a future make this many transfers at most.
fn step<F: Future>(mut future: Pin<&mut F>, transfers: u32) -> Option<F::Output> {
    (0..=transfers).find_map(|_| {
        match future.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
            Poll::Ready(output) => Some(output),
            Poll::Pending => None,
        }
    })
}

#[test]
fn a_dropped_future_loses_and_repeats_no_sample() {
    for transfers in 0..4 {
        count_exactly(100, |rig, round| {
            let future = pin!(rig.monitor.take_sample(rig.sim.now()));
            step(future, if round % 2 == 0 { transfers } else { 9 })?.unwrap()
        });
    }
}

#[test]
fn a_result_lost_while_the_task_is_held_up_is_reported() {
    let mut rig = Rig::running();
    rig.sample().unwrap();
    while !rig.chip.alert() {
        assert_eq!(rig.sample(), Ok(None));
        rig.wait(50);
    }
    {
        // Held up between reading the result and clearing its flag.
        let mut future = pin!(rig.monitor.take_sample(rig.sim.now()));
        assert_eq!(step(future.as_mut(), 2), None);
        rig.sim.advance(Millis(260));
        run(future).unwrap().unwrap();
    }
    assert_eq!(rig.sample(), Ok(None));
    rig.wait(50);
    let next = (0..5).find_map(|_| {
        rig.sample().unwrap().or_else(|| {
            rig.wait(50);
            None
        })
    });
    assert!(next.unwrap().gap().is_some());
}

#[test]
fn a_dropped_configuration_closes_no_fet_and_can_be_repeated() {
    for transfers in 0.. {
        let mut rig = Rig::running();
        let config = config();
        if step(pin!(rig.monitor.configure(&config, rig.sim.now())), transfers).is_some() {
            assert!(transfers > 20);
            break;
        }
        assert_eq!(rig.set_fets(Fets::ON), Err(Error::NotConfigured));
        rig.start();
        assert_eq!(run(rig.monitor.verify_configuration()), Ok(()));
    }
}
