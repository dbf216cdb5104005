//! Checking the designs' figures at compile time.

/// `unwrap` for a constant, where a failure stops the build.
macro_rules! checked {
    ($result:expr) => {
        match $result {
            Ok(value) => value,
            #[allow(clippy::panic, reason = "evaluated at compile time")]
            Err(_) => panic!("a figure is out of the chip's reach"),
        }
    };
}

pub(crate) use checked;
