//! The daisy chain's frames, which all its chips share, and the captures that hold them.

#![no_main]

#[path = "../../bmsctl/src/decode/capture.rs"]
mod capture;
#[path = "../../bmsctl/src/decode/split.rs"]
mod split;
#[expect(dead_code, reason = "no file is opened")]
#[path = "../../bmsctl/src/text.rs"]
mod text;

use bq7961x::frame::{Decoder, Frame, MAX_FRAME, crc};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&choice, bytes)) = input.split_first() else { return };
    match choice % 4 {
        0 => stream(bytes, usize::from(choice / 4) + 2),
        1 => frame_after_junk(bytes),
        2 => written_captures(bytes),
        _ => any_capture(bytes, choice / 4),
    }
});

fn encode(frame: Frame<'_>) -> Vec<u8> {
    let bytes = match frame {
        Frame::Command(command) => command.encode().to_vec(),
        Frame::Response(response) => response.encode(&mut [0; MAX_FRAME]).to_vec(),
    };
    assert_eq!(Frame::parse(&bytes), Ok(frame));
    bytes
}

/// The frames that `decoder` finds, and how many bytes it skips.
fn decode(mut decoder: Decoder, bytes: &[u8], piece_length: usize) -> (Vec<Vec<u8>>, usize) {
    let mut frames = Vec::new();
    for mut piece in bytes.chunks(piece_length) {
        while let Some(frame) = decoder.decode(&mut piece) {
            frames.push(encode(frame));
        }
        assert!(piece.is_empty());
    }
    while let Some(frame) = decoder.finish() {
        frames.push(encode(frame));
    }
    (frames, decoder.skipped() as usize)
}

/// The same, by trying `Frame::parse` at each place.
fn scan(mut bytes: &[u8], is_wanted: impl Fn(u8) -> bool) -> (Vec<Vec<u8>>, usize) {
    let (mut frames, mut skipped) = (Vec::new(), 0);
    while let Some(&first) = bytes.first() {
        let length = Frame::length(first).unwrap_or(1).min(bytes.len());
        if let Some(Ok(frame)) = is_wanted(first).then(|| Frame::parse(&bytes[..length])) {
            frames.push(encode(frame));
            bytes = &bytes[length..];
        } else {
            (bytes, skipped) = (&bytes[1..], skipped + 1);
        }
    }
    (frames, skipped)
}

fn stream(bytes: &[u8], piece_length: usize) {
    let expected = scan(bytes, |_| true);
    assert_eq!(decode(Decoder::new(), bytes, 1), expected);
    assert_eq!(decode(Decoder::new(), bytes, piece_length), expected);
    if let Ok(frame) = Frame::parse(bytes) {
        assert_eq!(expected, (vec![encode(frame)], 0));
    }
    let length = bytes.first().map_or(0, |&first| usize::from(first) + 1);
    let responses = scan(bytes, |first| first < 0x80 && usize::from(first) + 1 == length);
    assert_eq!(decode(Decoder::for_responses(length), bytes, piece_length), responses);
    assert!(split::pieces(bytes, false).flatten().eq(0..bytes.len()));
}

fn frame_after_junk(junk: &[u8]) {
    let Some(Ok(length)) = junk.first().map(|&first| Frame::length(first)) else { return };
    let mut good: Vec<u8> = junk.iter().copied().cycle().take(length - 2).collect();
    good.extend(crc(&good));
    let expected = encode(Frame::parse(&good).unwrap());
    let bytes = [junk, &good].concat();
    stream(&bytes, 7);
    // Junk can form a frame of its own with the good one's first bytes.
    let (frames, _) = decode(Decoder::new(), &bytes, 1);
    assert!(frames.last() == Some(&expected) || frames.len() > scan(junk, |_| true).0.len());

    good[junk.len() % length] ^= 1 << (junk[junk.len() - 1] % 8);
    assert!(Frame::parse(&good).is_err());
}

/// Whatever the bytes spell in an ASCII column, each tool's form gives them back.
fn written_captures(bytes: &[u8]) {
    let each = |bytes: &[u8], show: fn(&u8) -> String| bytes.iter().map(show).collect::<String>();
    let spaced = |bytes: &[u8]| each(bytes, |it| format!("{it:02x} "));
    let ascii = |bytes: &[u8]| {
        each(bytes, |&it| if matches!(it, b' '..=b'~') { char::from(it) } else { '.' }.into())
    };
    let (mut hexdump, mut xxd) = (String::new(), String::new());
    for (offset, row) in (0..).step_by(16).zip(bytes.chunks(16)) {
        let (left, right) = row.split_at(row.len().min(8));
        let (left, right, shown) = (spaced(left), spaced(right), ascii(row));
        hexdump += &format!("{offset:08x}  {left:24} {right:24} |{shown}|\n");
        let pairs: String = row.chunks(2).map(|it| spaced(it).replace(' ', "") + " ").collect();
        xxd += &format!("{offset:08x}: {pairs:40} {shown}\n");
    }
    let array = format!("uint8_t bytes[] = {{{}}};", each(bytes, |it| format!("0x{it:02X}, ")));
    let table = format!("Time [s],Value\n{}", each(bytes, |it| format!("0.5,0x{it:02X}\n")));
    for text in [spaced(bytes), hexdump, xxd, array, table] {
        let channels =
            capture::read(&text, &[], None).unwrap_or_else(|it| panic!("{it:#}\n{text}"));
        let found: Vec<u8> = channels.into_iter().flat_map(|it| it.bytes).collect();
        assert_eq!(found, bytes, "\n{text}");
    }
}

fn any_capture(bytes: &[u8], options: u8) {
    let Ok(text) = text::decode(bytes) else { return };
    // A `*` before a large offset may rightly stand for 64 MiB, which would take all the time.
    let mut numbers = text.split(|it: char| !it.is_ascii_hexdigit());
    if text.lines().any(|it| it.trim().starts_with('*'))
        && numbers.any(|it| matches!(u32::from_str_radix(it, 16), Ok(0x1000..0x500_0000)))
    {
        return;
    }
    let radix = [None, Some(10), Some(16)][usize::from(options % 3)];
    let columns = [&[][..], &["2"], &["tx", "3"]][usize::from(options / 3 % 3)];
    let columns: Vec<String> = columns.iter().map(|&it| it.into()).collect();
    let lines = 1..=text.lines().count() as u32;
    for channel in capture::read(&text, &columns, radix).unwrap_or_default() {
        assert_eq!(channel.bytes.len(), channel.lines.len());
        assert!(channel.lines.is_sorted() && channel.lines.iter().all(|it| lines.contains(it)));
        assert!(!channel.name.contains('\n'));
        assert!(channel.breaks <= columns.len().max(2) * text.lines().count());
        assert!(split::pieces(&channel.bytes, channel.is_spi).all(|it| !it.is_empty()));
    }
}
