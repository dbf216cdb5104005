//! TIDA-00449 goes through a short circuit and recovers, on an emulated Cortex-M0.
#![no_std]
#![no_main]

use core::mem::MaybeUninit;

use bms_designs::pack::Faults;
use bms_designs::tida_00449::frame::Bases;
use bms_designs::tida_00449::{Bench, Config};
use bms_designs::units::{Current, Millis};
use bms_sim::{Load, Sim};
use cortex_m_rt::{ExceptionFrame, entry, exception};
use cortex_m_semihosting::{debug, hprintln};
use embedded_alloc::LlffHeap;
use panic_semihosting as _;

const HEAP_SIZE: usize = 7 * 1024;
const LOAD: Current = Current::from_amps(10);

/// Only the simulator allocates.
#[global_allocator]
static HEAP: LlffHeap = LlffHeap::empty();

#[entry]
fn main() -> ! {
    static mut MEMORY: [MaybeUninit<u8>; HEAP_SIZE] = [MaybeUninit::uninit(); HEAP_SIZE];
    // SAFETY: this runs once, before any allocation, and nothing else can name the memory.
    unsafe { HEAP.init(MEMORY.as_mut_ptr() as usize, HEAP_SIZE) };

    let mut bench = Bench::new(&Sim::new(), &Config::REFERENCE).unwrap();
    expect(&mut bench, "start", true, Millis::from_secs(5));
    check_readings(&mut bench);

    if !cfg!(feature = "sabotage") {
        bench.battery.set_load(Load::Short);
    }
    expect(&mut bench, "short circuit", false, Millis(10));
    assert!(bench.firmware.decision().faults.contains(Faults::SHORT_CIRCUIT));
    let has_closed = run_until(&mut bench, Millis::from_secs(20), |b| b.battery.discharge_switch());
    assert!(!has_closed, "the discharge FET closed on the short circuit");

    bench.battery.set_load(Load::None);
    expect(&mut bench, "load removed", true, Millis::from_secs(300));
    assert!(bench.firmware.decision().faults.is_empty());
    check_readings(&mut bench);

    bench.sim.assert_no_misuse();
    hprintln!("passed");
    loop {
        debug::exit(debug::EXIT_SUCCESS);
    }
}

/// Also throws the UART's output away, which would otherwise fill the heap.
fn run_until(bench: &mut Bench, limit: Millis, is_done: impl Fn(&Bench) -> bool) -> bool {
    bench.run_until(limit, |bench| {
        bench.host.receive();
        is_done(bench)
    })
}

/// Runs until both of the simulated FETs are on, or both off.
fn expect(bench: &mut Bench, event: &str, on: bool, within: Millis) {
    let state = if on { "on" } else { "off" };
    let start = bench.sim.now();
    let is_reached = run_until(bench, within, |bench| {
        bench.battery.charge_switch() == on && bench.battery.discharge_switch() == on
    });
    assert!(is_reached, "{event}: the FETs are not {state} after {within}");
    let (time, faults) = (bench.sim.now().since(start), bench.firmware.decision().faults);
    hprintln!("{}: FETs {} after {}; faults: {}", event, state, time, faults);
}

/// Compares what the firmware measures under load with the battery's true values.
fn check_readings(bench: &mut Bench) {
    bench.battery.set_load(Load::Current(LOAD));
    run_until(bench, Millis::from_secs(5), |_| false);
    let pack = bench.firmware.status().pack_voltage(Bases::DEFAULT).unwrap();
    let (current, truth) = (bench.firmware.current().unwrap(), bench.battery.voltage());
    hprintln!("under load: {:.2} (truly {:.2}), {:.2}", pack, truth, current);
    assert!((pack - truth).abs().millivolts() < 50, "wrong pack voltage");
    assert!((current + LOAD).abs().milliamps() < 50, "wrong current");
}

#[exception]
unsafe fn HardFault(frame: &ExceptionFrame) -> ! {
    panic!("hard fault at {:#010x}", frame.pc());
}
