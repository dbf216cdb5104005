//! FlashStream files: any text, and a good image with a few edits.

#![no_main]

#[path = "../../bmsctl/tests/cli/gauge_files/image.rs"]
mod image;

use std::sync::LazyLock;

use bq34z100::flashstream::{FlashStream, ParseError};

static GOOD: LazyLock<String> = LazyLock::new(|| {
    let text = image::build(&[0x5A; 1024], image::BLANK_SUM);
    FlashStream::parse(text.as_bytes()).unwrap();
    text
});

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&choice, bytes)) = input.split_first() else { return };
    let text = if choice % 2 == 0 { bytes.to_vec() } else { edited(bytes) };
    let text = text.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(&text);
    let lines: Vec<_> = text.split_inclusive(|&it| it == b'\n').collect();

    let mut windows = Vec::from("\u{FEFF}");
    for line in &lines {
        windows.extend(line.strip_suffix(b"\n").map_or(line.to_vec(), |it| [it, b"\r\n"].concat()));
    }
    windows.make_ascii_lowercase();
    let result = summary(&["\u{FEFF}".as_bytes(), text].concat());
    assert_eq!(summary(&windows), result);
    match result {
        Ok((count, wait, _)) => {
            assert_eq!(count as usize, lines.len());
            check_whole(&String::from_utf8_lossy(text), wait);
        }
        Err(error) => assert!((1..=lines.len().max(1)).contains(&(error.line as usize))),
    }
});

fn summary(text: &[u8]) -> Result<(u32, u32, Option<u16>), ParseError> {
    let it = FlashStream::parse(text)?;
    assert!(it.is_whole_firmware() || it.device_type().and(it.firmware_version()).is_some());
    Ok((it.lines(), it.total_wait().0, it.firmware_version()))
}

fn edited(edits: &[u8]) -> Vec<u8> {
    let mut lines: Vec<Vec<u8>> = GOOD.split_inclusive('\n').map(Vec::from).collect();
    for &[kind, line, other, byte] in edits.as_chunks().0.iter().take(8) {
        let (line, other) = (usize::from(line) % lines.len(), usize::from(other));
        let (other_line, column) = (other % lines.len(), other % lines[line].len());
        // A ROM command takes four lines, and is best moved as one.
        let run = line..lines.len().min(line + usize::from(byte % 8) + 1);
        match kind % 6 {
            0 => lines[line][column] = byte,
            1 => lines[line].insert(column, byte),
            2 => lines.swap(line, other_line),
            3 => drop(lines.drain(run)),
            4 => drop(lines.splice(other_line..other_line, lines[run].to_vec())),
            _ => {
                let moved: Vec<_> = lines.drain(run).collect();
                let place = other_line.min(lines.len());
                lines.splice(place..place, moved);
            }
        }
    }
    lines.concat()
}

/// Plays an accepted file on the ROM's registers, and sees that it leaves a whole image.
fn check_whole(text: &str, total_wait: u32) {
    let (mut registers, mut length, mut waited) = ([0_u8; 0x66], 0, 0);
    let (mut commands, mut rows) = (Vec::new(), Vec::new());
    for line in text.to_ascii_uppercase().lines() {
        let code = line.split(';').next().unwrap().trim();
        waited += code.strip_prefix("X:").map_or(0, |it| it.trim().parse::<u32>().unwrap());
        let fields = code.strip_prefix("W:").unwrap_or_default().split_whitespace();
        let bytes: Vec<_> = fields.map(|it| u8::from_str_radix(it, 16).unwrap()).collect();
        let [0x16, first, ref data @ ..] = bytes[..] else { continue };
        for (register, &byte) in (usize::from(first)..).zip(data) {
            registers[register] = byte;
            if register < 0x64 {
                length = register + 1;
            } else if register == 0x65 {
                let sum: u16 = registers[..length].iter().map(|&it| u16::from(it)).sum();
                assert_eq!(sum.to_le_bytes(), registers[0x64..]);
                match registers[0] {
                    0x05 | 0x08 => continue,
                    0x0C => rows.clear(),
                    0x0A => rows.push(registers[1]),
                    _ => {}
                }
                commands.push(registers[0]);
            }
        }
    }
    rows.sort_unstable();
    assert!(rows.into_iter().eq(0..32));
    assert!(matches!(commands[..], [0x03 | 0x04, .., 0x01, 0x0F]));
    assert!(commands.contains(&0x0C) && commands.iter().filter(|&&it| it == 0x02).count() >= 2);
    assert_eq!(waited, total_wait);
}
