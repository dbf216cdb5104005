//! What the daisy-chained designs share.

use bms_pack::Selection;
use bms_units::CellSet;
use bq7961x::Cells;

/// Sorts the cells that a burst picks by monitor.
pub(crate) fn select<const N: usize, const INPUTS: usize>(
    selection: &Selection<'_>,
    cells: &Cells<N, INPUTS>,
    cells_per_device: &[u8],
    sets: &mut [CellSet],
) {
    let mut places = cells_per_device
        .iter()
        .enumerate()
        .flat_map(|(device, &count)| (0..usize::from(count)).map(move |cell| (device, cell)))
        .enumerate();
    selection.for_each(cells.iter().map(Result::ok), |chosen| {
        if let Some((_, (device, cell))) = places.find(|&(index, _)| index == chosen)
            && let Some(set) = sets.get_mut(device)
        {
            *set = set.with(cell);
        }
    });
}
