//! Futures dropped at every point where they wait.

use std::task::{Context, Waker};

use bq7961x::Error;

use super::rig::{Base, MARK, Rig};
use super::run;

on_every_base!(
    a_dropped_read_mixes_nothing_up,
    a_dropped_start_can_be_repeated,
    a_dropped_reset_is_waited_out
);

/// Returns whether the future ended within this many polls.
fn poll(times: usize, future: impl Future) -> bool {
    let mut future = std::pin::pin!(future);
    (0..times).any(|_| future.as_mut().poll(&mut Context::from_waker(Waker::noop())).is_ready())
}

fn a_dropped_read_mixes_nothing_up<B: Base>() {
    // The read meets the cut, so it is also dropped while it turns the far side round.
    for polls in 1.. {
        let mut rig = Rig::<B>::started(4, true);
        rig.model.cut(2);
        let has_ended = poll(polls, rig.chain.read_all_bytes::<2>(MARK));
        if run(rig.chain.check_route()) == Err(Error::NotAddressed) {
            run(rig.chain.address()).unwrap();
        }
        rig.assert_all_answer();
        if has_ended {
            break;
        }
    }
}

fn a_dropped_start_can_be_repeated<B: Base>() {
    for polls in (1..).step_by(3) {
        let mut rig = Rig::<B>::new(2, 2, true);
        let has_ended = poll(polls, rig.chain.start());
        run(rig.chain.start()).unwrap();
        rig.mark();
        rig.assert_all_answer();
        if has_ended {
            break;
        }
    }
}

fn a_dropped_reset_is_waited_out<B: Base>() {
    for polls in 1.. {
        let mut rig = Rig::<B>::started(3, false);
        let has_ended = poll(polls, rig.chain.soft_reset());
        run(rig.chain.address()).unwrap();
        if has_ended {
            break;
        }
    }
}
