//! Futures that are dropped.

use std::task::{Context, Waker};

use bq34z100::flash::parameter;
use bq34z100::*;

use super::rig::*;
use super::run;

/// Polls so many times, and says whether that was enough.
fn finishes(future: impl Future, polls: u32) -> bool {
    let mut future = Box::pin(future);
    (0..polls).any(|_| future.as_mut().poll(&mut Context::from_waker(Waker::noop())).is_ready())
}

#[test]
fn the_next_call_leaves_calibration_mode() {
    let mut caught = 0;
    for polls in 1.. {
        let mut rig = Rig::single(Original);
        let bits = rig.word(64, 0);
        if finishes(rig.gauge.calibrate_offsets(), polls) {
            break;
        }
        caught += u32::from(rig.chip.control_status() & CALEN != 0);
        rig.assert_reads_voltage(1);
        assert_eq!((rig.chip.control_status() & CALEN, rig.word(64, 0)), (0, bits));
    }
    assert!(caught > 100);
}

#[test]
fn a_repeated_write_restores_the_flash_limit_and_takes_effect() {
    for polls in 1.. {
        let mut rig = Rig::single(G1);
        rig.chip.seal();
        rig.force_cells(4000);
        let mut job = async || {
            rig.gauge.unseal(Keys::FACTORY.unseal).await.unwrap();
            rig.gauge.write_parameter(parameter::VOLTAGE_DIVIDER, 5050).await.unwrap();
        };
        if finishes(job(), polls) {
            assert!(polls > 50);
            break;
        }
        run(job());
        assert_eq!(rig.word(68, 0), 2800);
        assert_eq!(run(rig.gauge.read(command::VOLTAGE)), Ok(Voltage::from_millivolts(4040)));
    }
}

#[test]
fn the_next_call_regains_the_access_that_a_write_lost() {
    for polls in 1.. {
        let mut rig = Rig::single(G1);
        rig.chip.seal();
        run(rig.gauge.enter_full_access(Keys::FACTORY)).unwrap();
        let finished = finishes(rig.gauge.write_parameter(parameter::DEADBAND, 9), polls);
        assert_eq!(run(rig.gauge.keys()), Ok(Keys::FACTORY), "{polls}");
        if finished {
            break;
        }
    }
}
