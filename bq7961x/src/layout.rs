//! How a chain is built, and which of its devices a call is for.

use core::fmt;
use core::marker::PhantomData;

use crate::{Chip, MAX_DEVICES, OutOfRange};

/// The monitors of a chain, with room for `N`. A bridge is not one of them.
///
/// Device 0 is next to the host. A device keeps its index whichever way round a ring it is reached.
///
/// ```
/// use bq7961x::{Bq79616, Layout};
///
/// let layout = Layout::<Bq79616, 4>::new(&[16, 16, 14])?.with_ring();
/// assert_eq!((layout.devices(), layout.total_cells(), layout.first_cell(2)), (3, 46, 32));
/// # Ok::<(), bq7961x::LayoutError>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Layout<C, const N: usize> {
    cells: [u8; N],
    devices: u8,
    is_ring: bool,
    chip: PhantomData<C>,
}

impl<C: Chip, const N: usize> Layout<C, N> {
    /// An open chain whose devices have these numbers of cells, each on its lowest inputs.
    pub const fn new(cells_per_device: &[u8]) -> Result<Self, LayoutError> {
        let (requested, max) =
            (cells_per_device.len(), if N < MAX_DEVICES { N } else { MAX_DEVICES });
        if requested == 0 || requested > max {
            return Err(LayoutError::Devices(OutOfRange { requested, min: 1, max }));
        }
        let mut cells = [0; N];
        let (mut slots, mut counts): (&mut [u8], _) = (&mut cells, cells_per_device);
        while let ([slot, other_slots @ ..], &[count, ref other_counts @ ..]) = (slots, counts) {
            if count < C::FEWEST_CELLS || count > C::MOST_CELLS {
                let range =
                    OutOfRange { requested: count, min: C::FEWEST_CELLS, max: C::MOST_CELLS };
                return Err(LayoutError::Cells { device: requested - counts.len(), range });
            }
            (*slot, slots, counts) = (count, other_slots, other_counts);
        }
        Ok(Self { cells, devices: requested as u8, is_ring: false, chip: PhantomData })
    }
}

impl<C, const N: usize> Layout<C, N> {
    /// A cable leads from the last device back to the base.
    #[must_use]
    pub const fn with_ring(self) -> Self {
        Self { is_ring: true, ..self }
    }

    /// Whether the chain is closed as a ring.
    pub const fn is_ring(&self) -> bool {
        self.is_ring
    }

    /// The number of monitors.
    pub const fn devices(&self) -> usize {
        self.devices as usize
    }

    /// The number of cells on each monitor.
    pub const fn cells_per_device(&self) -> &[u8] {
        match self.cells.split_at_checked(self.devices()) {
            Some((used, _)) => used,
            None => &[],
        }
    }

    /// The number of cells in the whole chain.
    pub const fn total_cells(&self) -> usize {
        self.first_cell(self.devices())
    }

    /// The index, in the whole chain, of a device's bottom cell.
    pub const fn first_cell(&self, mut device: usize) -> usize {
        let (mut counts, mut below) = (self.cells_per_device(), 0);
        while let ([count, rest @ ..], 1..) = (counts, device) {
            (below, counts, device) = (below + *count as usize, rest, device - 1);
        }
        below
    }
}

/// Why cell counts make no [`Layout`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum LayoutError {
    /// There are no devices, or more than 64 or than `N`.
    Devices(OutOfRange<usize>),
    /// A monitor does not take this many cells.
    Cells {
        /// Its index.
        device: usize,
        /// What it takes.
        range: OutOfRange<u8>,
    },
}

impl fmt::Display for LayoutError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Devices(range) => write!(f, "number of monitors: {range}"),
            Self::Cells { device, range } => {
                write!(f, "number of cells on monitor {}: {range}", device.saturating_add(1))
            }
        }
    }
}

impl core::error::Error for LayoutError {}

/// The monitors that a call is for. An index converts into it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Target {
    /// Every monitor that the [`Route`](crate::Route) reaches.
    All,
    /// The monitor with this index.
    Device(usize),
}

impl From<usize> for Target {
    fn from(device: usize) -> Self {
        Self::Device(device)
    }
}
