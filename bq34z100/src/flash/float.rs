//! The gauge's 4-byte float, converted by moving bits. No float routine is needed.
//!
//! It has the 23 fraction bits of an `f32`. The exponent comes first and is larger by 2, and the
//! sign follows it.

const FRACTION: u32 = 0x007F_FFFF;

/// The value of four bytes of data flash. What is too small for a normal `f32` is 0.
pub const fn decode(bytes: [u8; 4]) -> f32 {
    let bits = u32::from_be_bytes(bytes);
    f32::from_bits(match bits >> 24 {
        ..=2 => 0,
        exponent => (bits >> 23 & 1) << 31 | (exponent - 2) << 23 | bits & FRACTION,
    })
}

/// The four bytes for `value`, unless it is too large, infinite or not a number.
pub const fn encode(value: f32) -> Option<[u8; 4]> {
    let bits = value.to_bits();
    match bits >> 23 & 0xFF {
        0 => Some([0; 4]),
        254.. => None,
        exponent => {
            Some(((exponent + 2) << 24 | (bits >> 31) << 23 | bits & FRACTION).to_be_bytes())
        }
    }
}

/// `value × numerator ÷ denominator` to the nearest `f32`, by long division. It is 0 unless all
/// three are above 0 and the result is a normal number.
pub(crate) fn scaled(value: f32, numerator: u32, denominator: u32) -> f32 {
    let bits = value.to_bits();
    let mut exponent = (bits >> 23) as i16;
    if !(1..255).contains(&exponent) || numerator == 0 || denominator == 0 {
        return 0.0;
    }
    let mut rest = u64::from(bits & FRACTION | 1 << 23) * u64::from(numerator);
    let mut divisor = u64::from(denominator) << 23;
    while rest >= divisor << 1 {
        divisor <<= 1;
        exponent += 1;
    }
    while rest < divisor {
        rest <<= 1;
        exponent -= 1;
    }
    // One bit more than fits, to round by.
    let mut quotient = 0_u32;
    for _ in 0..25 {
        quotient <<= 1;
        if rest >= divisor {
            rest -= divisor;
            quotient |= 1;
        }
        rest <<= 1;
    }
    match exponent {
        // The leading one, and any carry from rounding, add to the exponent.
        1..254 => f32::from_bits(((exponent as u32 - 1) << 23) + quotient.div_ceil(2)),
        _ => 0.0,
    }
}

/// CC Gain and CC Delta for a shunt: 4.768 and 5677445 over its milliohms.
pub(crate) fn gains(microohms: u32) -> (f32, f32) {
    (scaled(4768.0, 1, microohms), scaled(5_677_445.0, 1000, microohms))
}
