//! A FlashStream of our own, for a simulated -G1.

/// The sum of two erased firmware rows.
pub const BLANK_SUM: u32 = 64 * 0x3F_FFFF;

pub fn build(data: &[u8], firmware_sum: u32) -> String {
    let hex = |bytes: &[u8]| bytes.iter().map(|it| format!(" {it:02X}")).collect::<String>();
    let sum = |bytes: &[u8]| bytes.iter().map(|&it| u32::from(it)).sum::<u32>().to_le_bytes();
    let send = |bytes: &[u8], wait: u32| {
        format!("W: 16 00{}\nW: 16 64{}\nX: {wait}\n", hex(bytes), hex(&sum(bytes)[..2]))
    };
    let step = |bytes: &[u8], wait| send(bytes, wait) + "C: 16 66 00\n";
    let compare = |bytes: &[u8]| format!("C: 16 04{}\n", hex(bytes));
    let check_firmware = |total: u32| step(&[5], 170) + &compare(&total.to_le_bytes());
    let boot_row = |row| step(&[vec![2, row, 0, 0], [0xFF, 0xFF, 0x3F].repeat(32)].concat(), 2);
    let data_row = |(row, bytes): (u8, &[u8])| step(&[&[0x0A, row, 0, 0], bytes].concat(), 2);
    [
        "; Made at 25 °C\nW: AA 00 01 00\nC: AA 00 00 01\nW: AA 00 02 00\nC: AA 00 16 00\n".into(),
        "W: AA 00 00 0F\nX: 1000\n".into(),
        step(&[3, 0, 0], 20) + &boot_row(0) + &boot_row(1),
        check_firmware(firmware_sum),
        step(&[0x0C, 0, 0, 0, 0x83, 0xDE], 400),
        (0..).zip(data.chunks(32)).map(data_row).collect(),
        step(&[8], 2) + &compare(&sum(data)[..2]),
        check_firmware(firmware_sum),
        step(&[1, 0, 0, 5, 0x54, 0x54, 0x15], 20),
        check_firmware(firmware_sum.wrapping_sub(0x3F_FFFF - 0x15_5454)),
        send(&[0x0F], 4000),
    ]
    .concat()
}
