//! One result for each monitor.

use core::ops::Deref;

/// What each monitor answered, by its index. `None` is a monitor that gave no valid answer.
///
/// It dereferences to a slice with one entry for each monitor of the layout.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct PerDevice<T, const N: usize> {
    items: [Option<T>; N],
    devices: u8,
}

impl<T, const N: usize> PerDevice<T, N> {
    pub(crate) fn from_fn(devices: usize, mut item: impl FnMut(usize) -> Option<T>) -> Self {
        let items = core::array::from_fn(|device| (device < devices).then(|| item(device))?);
        Self { items, devices: devices as u8 }
    }

    /// The answer of one monitor.
    pub fn device(&self, index: usize) -> Option<&T> {
        self.get(index)?.as_ref()
    }

    /// The monitors that answered, each with its index.
    pub fn answers(&self) -> impl Iterator<Item = (usize, &T)> + Clone {
        self.iter().enumerate().filter_map(|(device, item)| Some((device, item.as_ref()?)))
    }

    /// Whether every monitor answered.
    pub fn is_complete(&self) -> bool {
        self.iter().all(Option::is_some)
    }

    /// Converts each answer. `convert` also gets the monitor's index.
    pub fn map<U>(&self, mut convert: impl FnMut(usize, &T) -> U) -> PerDevice<U, N> {
        PerDevice::from_fn(self.len(), |device| Some(convert(device, self.device(device)?)))
    }
}

impl<T, const N: usize> Deref for PerDevice<T, N> {
    type Target = [Option<T>];

    fn deref(&self) -> &[Option<T>] {
        self.items.get(..self.devices.into()).unwrap_or_default()
    }
}
