//! Published frames.

use bq7961x::frame::Request::{self, Read, Write};
use bq7961x::frame::Scope::{self, Broadcast, ReverseBroadcast, Single, Stack};
use bq7961x::frame::{Command, Decoder, Frame, FrameError, MAX_FRAME, Response};

use crate::hex;

type Vector = (&'static str, Scope, u16, Request<'static>);

/// From SLUSF21A, SLVAE86B and SLUAA17A. The last four are from users' logs.
const BQ7961X: &[Vector] = &[
    ("80 00 02 0F 0B C0 29", Single(0), 0x020F, Read(12)),
    ("80 02 05 68 1F 5A 6F", Single(2), 0x0568, Read(32)),
    ("93 02 03 00 02 B7 78 BC B8 AE", Single(2), 0x0300, Write(&[0x02, 0xB7, 0x78, 0xBC])),
    ("A0 05 68 1F 5C 2D", Stack, 0x0568, Read(32)),
    ("B3 03 00 02 B7 78 BC 0B D7", Stack, 0x0300, Write(&[0x02, 0xB7, 0x78, 0xBC])),
    ("C0 05 68 1F 42 2D", Broadcast, 0x0568, Read(32)),
    ("D3 03 00 02 B7 78 BC 6B D1", Broadcast, 0x0300, Write(&[0x02, 0xB7, 0x78, 0xBC])),
    ("E0 03 09 80 C0 14", ReverseBroadcast, 0x0309, Write(&[0x80])),
    ("80 00 02 15 0B CB 49", Single(0), 0x0215, Read(12)),
    ("93 00 01 00 02 B7 78 BC 9A 8C", Single(0), 0x0100, Write(&[0x02, 0xB7, 0x78, 0xBC])),
    ("A0 02 15 0B CC B3", Stack, 0x0215, Read(12)),
    ("B3 01 00 02 B7 78 BC 0A 35", Stack, 0x0100, Write(&[0x02, 0xB7, 0x78, 0xBC])),
    ("C0 02 15 0B D2 B3", Broadcast, 0x0215, Read(12)),
    ("D3 01 00 02 B7 78 BC 6A 33", Broadcast, 0x0100, Write(&[0x02, 0xB7, 0x78, 0xBC])),
    ("D0 03 4C 00 FC 24", Broadcast, 0x034C, Write(&[0x00])),
    ("D0 03 09 01 0F 74", Broadcast, 0x0309, Write(&[0x01])),
    ("D0 03 06 00 CB 44", Broadcast, 0x0306, Write(&[0x00])),
    ("D0 03 06 01 0A 84", Broadcast, 0x0306, Write(&[0x01])),
    ("D0 03 06 02 4A 85", Broadcast, 0x0306, Write(&[0x02])),
    ("D0 03 08 02 4E E5", Broadcast, 0x0308, Write(&[0x02])),
    ("90 00 03 08 00 13 DD", Single(0), 0x0308, Write(&[0x00])),
    ("90 02 03 08 03 52 64", Single(2), 0x0308, Write(&[0x03])),
    ("C0 03 4C 00 F8 E4", Broadcast, 0x034C, Read(1)),
    ("D0 00 03 0A B8 13", Broadcast, 0x0003, Write(&[0x0A])),
    ("D0 03 0D 06 4C 76", Broadcast, 0x030D, Write(&[0x06])),
    ("90 00 03 09 20 13 95", Single(0), 0x0309, Write(&[0x20])),
    ("B0 03 43 00 E7 D4", Stack, 0x0343, Write(&[0x00])),
    ("B0 03 44 00 E5 E4", Stack, 0x0344, Write(&[0x00])),
    ("B0 03 45 00 E4 74", Stack, 0x0345, Write(&[0x00])),
    ("B0 03 46 00 E4 84", Stack, 0x0346, Write(&[0x00])),
    ("B0 03 47 00 E5 14", Stack, 0x0347, Write(&[0x00])),
    ("B0 03 48 00 E0 E4", Stack, 0x0348, Write(&[0x00])),
    ("B0 03 49 00 E1 74", Stack, 0x0349, Write(&[0x00])),
    ("B0 03 4A 00 E1 84", Stack, 0x034A, Write(&[0x00])),
    ("D0 03 06 03 8B 45", Broadcast, 0x0306, Write(&[0x03])),
    ("90 03 03 08 03 53 98", Single(3), 0x0308, Write(&[0x03])),
    ("A0 03 43 00 E3 14", Stack, 0x0343, Read(1)),
    ("A0 03 44 00 E1 24", Stack, 0x0344, Read(1)),
    ("A0 03 45 00 E0 B4", Stack, 0x0345, Read(1)),
    ("A0 03 46 00 E0 44", Stack, 0x0346, Read(1)),
    ("A0 03 47 00 E1 D4", Stack, 0x0347, Read(1)),
    ("A0 03 48 00 E4 24", Stack, 0x0348, Read(1)),
    ("A0 03 49 00 E5 B4", Stack, 0x0349, Read(1)),
    ("A0 03 4A 00 E5 44", Stack, 0x034A, Read(1)),
    ("80 00 05 00 00 35 DF", Single(0), 0x0500, Read(1)),
    ("80 00 05 68 1F 5B D7", Single(0), 0x0568, Read(32)),
    ("90 00 03 08 01 D2 1D", Single(0), 0x0308, Write(&[0x01])),
    ("D0 03 09 20 CF 6C", Broadcast, 0x0309, Write(&[0x20])),
];

/// From SLUSDQ4 and SLVA970E, without those that are also above.
const BQ79606: &[Vector] = &[
    ("E0 01 05 80 64 D4", ReverseBroadcast, 0x0105, Write(&[0x80])),
    ("D0 01 05 08 6B B2", Broadcast, 0x0105, Write(&[0x08])),
    ("D1 00 20 3C 3C C8 C9", Broadcast, 0x0020, Write(&[0x3C, 0x3C])),
    ("D0 01 1D 00 60 74", Broadcast, 0x011D, Write(&[0x00])),
    ("D0 00 01 00 39 74", Broadcast, 0x0001, Write(&[0x00])),
    ("D0 01 05 01 AB B4", Broadcast, 0x0105, Write(&[0x01])),
    ("D0 01 04 00 6B E4", Broadcast, 0x0104, Write(&[0x00])),
    ("D0 01 04 01 AA 24", Broadcast, 0x0104, Write(&[0x01])),
    ("D0 00 01 02 B8 B5", Broadcast, 0x0001, Write(&[0x02])),
    ("90 00 00 01 00 E5 8D", Single(0), 0x0001, Write(&[0x00])),
    ("90 0F 00 01 03 A6 98", Single(15), 0x0001, Write(&[0x03])),
    ("C0 01 1D 00 64 B4", Broadcast, 0x011D, Read(1)),
    ("D0 00 23 56 A1 EA", Broadcast, 0x0023, Write(&[0x56])),
    ("D0 00 02 3F 79 94", Broadcast, 0x0002, Write(&[0x3F])),
    ("D0 00 04 3F 7A 34", Broadcast, 0x0004, Write(&[0x3F])),
    ("D0 00 06 3F 7B 54", Broadcast, 0x0006, Write(&[0x3F])),
    ("D0 00 07 07 7B 16", Broadcast, 0x0007, Write(&[0x07])),
    ("D0 00 09 3F 7E A4", Broadcast, 0x0009, Write(&[0x3F])),
    ("D0 00 0B 03 7F D5", Broadcast, 0x000B, Write(&[0x03])),
    ("D0 00 0D 3F 7C 64", Broadcast, 0x000D, Write(&[0x3F])),
    ("D0 00 0F 03 7D 15", Broadcast, 0x000F, Write(&[0x03])),
    ("D0 00 12 3F 74 54", Broadcast, 0x0012, Write(&[0x3F])),
    ("D0 00 14 07 76 26", Broadcast, 0x0014, Write(&[0x07])),
    ("D0 00 16 7F 77 64", Broadcast, 0x0016, Write(&[0x7F])),
    ("D0 00 18 7F 73 04", Broadcast, 0x0018, Write(&[0x7F])),
    ("D0 00 1A FF 73 C4", Broadcast, 0x001A, Write(&[0xFF])),
    ("D0 00 29 3F 67 64", Broadcast, 0x0029, Write(&[0x3F])),
    ("D0 00 2A 53 67 B9", Broadcast, 0x002A, Write(&[0x53])),
    ("D0 01 06 04 6B 47", Broadcast, 0x0106, Write(&[0x04])),
    ("90 00 00 27 00 FF ED", Single(0), 0x0027, Write(&[0x00])),
    ("D0 00 24 23 62 3D", Broadcast, 0x0024, Write(&[0x23])),
    ("D0 01 06 10 6B 48", Broadcast, 0x0106, Write(&[0x10])),
    ("80 00 02 00 00 84 1E", Single(0), 0x0200, Read(1)),
    ("80 00 02 04 00 86 DE", Single(0), 0x0204, Read(1)),
    ("D0 01 09 3F 2F 64", Broadcast, 0x0109, Write(&[0x3F])),
    ("D0 01 06 01 AB 44", Broadcast, 0x0106, Write(&[0x01])),
    ("D0 00 25 0A A2 73", Broadcast, 0x0025, Write(&[0x0A])),
    ("D0 01 0D FA ED F7", Broadcast, 0x010D, Write(&[0xFA])),
    ("D0 01 0E 01 AC 84", Broadcast, 0x010E, Write(&[0x01])),
    ("D0 01 10 01 A5 24", Broadcast, 0x0110, Write(&[0x01])),
    ("D0 01 12 01 A4 44", Broadcast, 0x0112, Write(&[0x01])),
    ("D0 01 06 30 6A 90", Broadcast, 0x0106, Write(&[0x30])),
    ("90 00 00 21 30 FC 59", Single(0), 0x0021, Write(&[0x30])),
    ("90 00 01 05 80 B7 2D", Single(0), 0x0105, Write(&[0x80])),
    ("D0 01 05 81 AA 14", Broadcast, 0x0105, Write(&[0x81])),
    ("90 01 00 01 02 65 B0", Single(1), 0x0001, Write(&[0x02])),
];

#[test]
fn commands_encode_and_decode_exactly() {
    for &(text, scope, register, request) in BQ7961X.iter().chain(BQ79606) {
        let command = match request {
            Read(length) => Command::read(scope, register, length).unwrap(),
            Write(data) => Command::write(scope, register, data).unwrap(),
        };
        let bytes = hex(text);
        assert_eq!(*command.encode(), bytes, "{text}");
        assert_eq!(Frame::parse(&bytes), Ok(Frame::Command(command)), "{text}");
        assert_eq!(Decoder::new().decode(&mut &bytes[..]), Some(Frame::Command(command)), "{text}");
    }
}

/// SLUSDQ4, table 20.
#[test]
fn the_response_encodes_and_decodes_exactly() {
    let bytes = hex("0B 05 02 15 C1 24 45 6F F4 39 71 20 28 61 68 1F AC 33");
    let response = Response::new(5, 0x0215, &bytes[4..16]).unwrap();
    assert_eq!(response.encode(&mut [0; MAX_FRAME]), bytes);
    assert_eq!(Frame::parse(&bytes), Ok(Frame::Response(response)));
}

#[test]
fn misprinted_frames_are_rejected() {
    let crc = |computed, received| FrameError::Crc { computed, received };
    for (text, error) in [
        ("D3 01 00 02 B7 78 BC 33 6A", crc([0x6A, 0x33], [0x33, 0x6A])),
        ("80 00 20 01 00 F1 E4", crc([0x25, 0x84], [0xF1, 0xE4])),
        ("D0 00 11 3F 7A A4", crc([0x74, 0xA4], [0x7A, 0xA4])),
        ("A0 02 15 02 B7 78 BC CC B3", FrameError::Length { expected: 6, found: 9 }),
    ] {
        let (bytes, mut decoder) = (hex(text), Decoder::new());
        assert_eq!(Frame::parse(&bytes), Err(error));
        assert_eq!(decoder.decode(&mut &bytes[..]), None);
        assert_eq!(decoder.finish(), None);
        assert_eq!(decoder.skipped() as usize, bytes.len());
    }
}

#[test]
fn what_no_frame_can_hold_is_refused() {
    assert_eq!(Command::read(Single(64), 0, 1), Err(FrameError::Device));
    assert_eq!(Command::read(Stack, 0, 0), Err(FrameError::DataLength));
    assert_eq!(Command::read(Stack, 0, 129), Err(FrameError::DataLength));
    assert_eq!(Command::read(ReverseBroadcast, 0, 1), Err(FrameError::ReverseRead));
    assert_eq!(Command::write(Stack, 0, &[]), Err(FrameError::DataLength));
    assert_eq!(Command::write(Stack, 0, &[0; 9]), Err(FrameError::DataLength));
    assert_eq!(Response::new(64, 0, &[0]), Err(FrameError::Device));
    assert_eq!(Frame::length(0xF0), Err(FrameError::FirstByte(0xF0)));
}
