//! SHA-1 authentication. Checking an answer needs the `sha1` feature.

/// The authentication key that parts ship with.
pub const FACTORY_KEY: [u8; 16] = 0x0123_4567_89AB_CDEF_FEDC_BA98_7654_3210_u128.to_be_bytes();

/// How challenge and digest lie in the gauge's registers. TI does not say for this chip.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum ByteOrder {
    /// The last byte is at the lowest register, as on the bq27541.
    #[default]
    Reversed,
    /// The first byte is at the lowest register.
    Forward,
}

impl ByteOrder {
    pub(crate) fn arrange(self, mut bytes: [u8; 20]) -> [u8; 20] {
        if self == Self::Reversed {
            bytes.reverse();
        }
        bytes
    }
}

/// The answer of a gauge that holds `key`: SHA1(key ‖ SHA1(key ‖ challenge)), which is not HMAC.
#[cfg(feature = "sha1")]
pub fn digest(key: &[u8; 16], challenge: &[u8; 20]) -> [u8; 20] {
    use sha1::{Digest, Sha1};
    let keyed = |message: &[u8; 20]| -> [u8; 20] {
        Sha1::new().chain_update(key).chain_update(message).finalize().into()
    };
    keyed(&keyed(challenge))
}
