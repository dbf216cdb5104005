//! The monitors' own faults, as trips for the pack logic.

use bms_pack::Faults;
use bq7961x::blocking::Link;
use bq7961x::bq79616::{FaultGroups, Summary};
use bq7961x::{Bq79616, Error, Target};

use super::Chain;

const INTERNAL: FaultGroups = FaultGroups::POWER
    .union(FaultGroups::SYSTEM)
    .union(FaultGroups::PROTECTOR)
    .union(FaultGroups::COMPARISON)
    .union(FaultGroups::OTP_DATA);

/// Reads every summary, and the details where they tell over- from undervoltage.
pub(super) fn trips<L: Link<Chip = Bq79616>, const N: usize>(
    chain: &mut Chain<L, N>,
) -> Result<Faults, Error<L::Error>> {
    let mut trips = Faults::empty();
    for (device, &summary) in chain.fault_summaries()?.answers() {
        if summary.contains(Summary::VOLTAGE) {
            let faults = chain.faults(device)?;
            trips |= crate::chained::voltage_trips(faults.overvoltage(), faults.undervoltage());
        }
        if !(summary - Summary::VOLTAGE).is_empty() {
            trips |= Faults::CHIP_FAULT;
        }
    }
    Ok(trips)
}

/// Resets the chips' latches for trips that have recovered.
pub(super) fn clear<L: Link<Chip = Bq79616>, const N: usize>(
    chain: &mut Chain<L, N>,
    recovered: Faults,
) -> Result<(), Error<L::Error>> {
    let mut groups =
        if recovered.contains(Faults::CHIP_FAULT) { INTERNAL } else { FaultGroups::empty() };
    groups.set(FaultGroups::OVERVOLTAGE, recovered.contains(Faults::OVERVOLTAGE));
    groups.set(FaultGroups::UNDERVOLTAGE, recovered.contains(Faults::UNDERVOLTAGE));
    if groups.is_empty() { Ok(()) } else { chain.clear_faults(Target::All, groups) }
}
