//! Cutting a stream into frames. Unlike a driver's decoder, it keeps the bad ones.

use std::ops::Range;

use bq7961x::frame::Frame;

/// What SPI carries in the direction that has nothing to say. No frame begins with it.
const IDLE: u8 = 0xFF;

/// Where each frame lies, or each run of bytes that is none.
pub fn pieces(bytes: &[u8], skips_idle: bool) -> impl Iterator<Item = Range<usize>> {
    let mut end = 0;
    std::iter::from_fn(move || {
        let idle = bytes[end..].iter().take_while(|&&byte| skips_idle && byte == IDLE).count();
        let start = end + idle;
        end = start + first_length(&bytes[start..])?;
        Some(start..end)
    })
}

fn first_length(bytes: &[u8]) -> Option<usize> {
    let Ok(announced) = Frame::length(*bytes.first()?) else {
        return Some(bytes.iter().take_while(|&&byte| Frame::length(byte).is_err()).count());
    };
    let length = announced.min(bytes.len());
    if begins_with_frame(bytes) {
        return Some(length);
    }
    // A damaged length must not swallow the good frames after it.
    Some((1..length).find(|&start| begins_with_frame(&bytes[start..])).unwrap_or(length))
}

fn begins_with_frame(bytes: &[u8]) -> bool {
    let frame = Frame::length(bytes[0]).ok().and_then(|length| bytes.get(..length));
    frame.is_some_and(|frame| Frame::parse(frame).is_ok())
}
