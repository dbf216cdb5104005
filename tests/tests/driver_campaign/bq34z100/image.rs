//! A `.df.fs` file for the simulated -G1, in the order of TI's tool.

/// Two rows of firmware words. Each begins with a 1, so that the sum shows a row that was lost.
const FIRMWARE_SUM: u32 = 2 * (1 + 31 * 0x3F_FFFF);

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!(" {byte:02X}")).collect()
}

fn sum(bytes: &[u8]) -> String {
    hex(&bytes.iter().fold(0_u16, |sum, &byte| sum.wrapping_add(byte.into())).to_le_bytes())
}

/// One ROM command with its checksum, wait and status compare.
fn rom(bytes: &[u8], wait: u32) -> String {
    let status = if bytes == [0x0F] { "" } else { "C: 16 66 00\n" };
    format!("W: 16 00{}\nW: 16 64{}\nX: {wait}\n{status}", hex(bytes), sum(bytes))
}

pub fn text(data: &[u8; 1024]) -> String {
    let summed = |sum: u32| format!("{}C: 16 04{}\n", rom(&[5], 170), hex(&sum.to_le_bytes()));
    let mut text = String::from("W: AA 00 01 00\nC: AA 00 00 01\nW: AA 00 02 00\nC: AA 00 16 00\n");
    text += "W: AA 00 14 04\nW: AA 00 72 36\nW: AA 00 FF FF\nW: AA 00 FF FF\nX: 1000\n";
    text += "W: AA 00 00 0F\nX: 1000\n";
    text += &rom(&[3, 0, 0], 20);
    for row in 0..2 {
        text += &rom(&[vec![2, row, 0, 0, 1, 0, 0], [0xFF, 0xFF, 0x3F].repeat(31)].concat(), 2);
    }
    text += &summed(FIRMWARE_SUM);
    text += &rom(&[0x0C, 0, 0, 0, 0x83, 0xDE], 400);
    for (row, bytes) in (0..).zip(data.chunks(32)) {
        text += &rom(&[&[0x0A, row, 0, 0], bytes].concat(), 2);
    }
    text += &format!("{}C: 16 04{}\n", rom(&[8], 2), sum(data));
    text += &summed(FIRMWARE_SUM);
    text += &rom(&[1, 0, 0, 5, 0x54, 0x54, 0x15], 20);
    text += &summed(FIRMWARE_SUM - 0x3F_FFFF + 0x15_5454);
    text + &rom(&[0x0F], 4000)
}
