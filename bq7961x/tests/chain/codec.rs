//! Properties of the frame codec.

use bq7961x::frame::{Command, Decoder, Frame, MAX_FRAME, Response, Scope};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn encode(frame: Frame<'_>) -> Vec<u8> {
    match frame {
        Frame::Command(command) => command.encode().to_vec(),
        Frame::Response(response) => response.encode(&mut [0; MAX_FRAME]).to_vec(),
    }
}

/// Any frame's bytes. Each is checked to parse back to the frame that made it.
fn frame() -> impl Strategy<Value = Vec<u8>> {
    (0..8_usize, 0..64_u8, any::<u16>(), vec(any::<u8>(), 1..=128)).prop_map(
        |(kind, address, register, data)| {
            let scopes =
                [Scope::Single(address), Scope::Stack, Scope::Broadcast, Scope::ReverseBroadcast];
            let short = &data[..=(data.len() - 1) % 8];
            let frame = match kind {
                0..4 => Command::write(scopes[kind], register, short).map(Frame::Command),
                4..7 => Command::read(scopes[kind - 4], register, data.len()).map(Frame::Command),
                _ => Response::new(address, register, &data).map(Frame::Response),
            };
            let bytes = encode(frame.unwrap());
            assert_eq!(Frame::parse(&bytes), frame);
            bytes
        },
    )
}

/// The frames found, and the number of bytes skipped.
fn decode(mut decoder: Decoder, stream: &[u8], piece_size: usize) -> (Vec<Vec<u8>>, usize) {
    let mut found = Vec::new();
    for mut piece in stream.chunks(piece_size) {
        while let Some(frame) = decoder.decode(&mut piece) {
            found.push(encode(frame));
        }
        assert!(piece.is_empty());
    }
    while let Some(frame) = decoder.finish() {
        found.push(encode(frame));
    }
    (found, decoder.skipped() as usize)
}

fn begins_with_frame(bytes: &[u8]) -> bool {
    let frame = Frame::length(bytes[0]).ok().and_then(|length| bytes.get(..length));
    frame.is_some_and(|frame| Frame::parse(frame).is_ok())
}

#[test]
fn a_decoder_for_responses_holds_none_back_behind_a_stray_byte() {
    let response = encode(Frame::Response(Response::new(1, 0x0568, &[0x12, 0x34]).unwrap()));
    // 0x7F begins a response of the greatest length: 128 bytes of data and 6 others.
    assert_eq!((Frame::length(0x7F), MAX_FRAME), (Ok(134), 134));
    let stream = [&[0x7F], &response[..]].concat();
    assert_eq!(Decoder::new().decode(&mut &stream[..]), None);
    assert_eq!(Decoder::for_responses(2).decode(&mut &stream[..]).map(encode), Some(response));
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(79616),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn frames_come_back_from_pieces_of_any_size(frames in vec(frame(), 1..8), size in 1..300_usize) {
        prop_assert_eq!(decode(Decoder::new(), &frames.concat(), size), (frames, 0));
    }

    #[test]
    fn frames_are_found_after_garbage(
        garbage in vec(any::<u8>(), 0..40),
        frames in vec(frame(), 1..4),
        size in 1..50_usize,
    ) {
        let stream = [garbage.clone(), frames.concat()].concat();
        // One start in 65 536 has a good CRC by chance.
        prop_assume!((0..garbage.len()).all(|start| !begins_with_frame(&stream[start..])));
        prop_assert_eq!(decode(Decoder::new(), &stream, size), (frames, garbage.len()));
    }

    #[test]
    fn a_flipped_bit_is_rejected(mut bytes in frame(), bit: usize) {
        let bit = bit % (8 * bytes.len());
        bytes[bit / 8] ^= 1 << (bit % 8);
        prop_assert!(Frame::parse(&bytes).is_err());
    }

    #[test]
    fn every_byte_of_noise_is_accounted_for(
        noise in vec(any::<u8>(), 0..400),
        length in 0..200_usize,
        size in 1..200_usize,
    ) {
        for decoder in [Decoder::new(), Decoder::for_responses(length)] {
            let (found, skipped) = decode(decoder, &noise, size);
            prop_assert_eq!(found.concat().len() + skipped, noise.len());
        }
    }
}
