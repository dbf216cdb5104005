//! Command frames and their CRC, the same for every chip of the family.

const CRC_TABLE: [u16; 256] = {
    let mut table = [0; 256];
    let mut step = 0;
    while step < 256 * 8 {
        let value = if step % 8 == 0 { (step / 8) as u16 } else { table[step / 8] };
        table[step / 8] = (value >> 1) ^ ((value & 1) * 0xA001);
        step += 1;
    }
    table
};

/// CRC-16/MODBUS, in wire order.
pub(super) fn crc(bytes: &[u8]) -> [u8; 2] {
    let step = |crc: u16, &byte: &u8| (crc >> 8) ^ CRC_TABLE[usize::from(crc as u8 ^ byte)];
    bytes.iter().fold(0xFFFF, step).to_le_bytes()
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Target {
    Single(u8),
    Stack,
    All,
    AllReversed,
}

pub(super) struct Command<'a> {
    pub target: Target,
    pub register: u16,
    pub data: &'a [u8],
    pub is_read: bool,
    pub intact: bool,
}

pub(super) fn starts_read(init: u8) -> bool {
    matches!(init >> 4, 0x8 | 0xA | 0xC)
}

/// The length of the command that starts with `init`, if one does.
pub(super) fn length(init: u8) -> Option<usize> {
    let data = usize::from(init & 7) + 1;
    match init >> 4 {
        _ if starts_read(init) && data > 1 => None,
        0x8 | 0x9 => Some(data + 6),
        0xA..=0xE => Some(data + 5),
        _ => None,
    }
}

impl<'a> Command<'a> {
    /// Takes a frame of the right [`length`].
    pub fn parse(frame: &'a [u8]) -> Self {
        let (target, body) = match frame[0] >> 4 {
            0x8 | 0x9 => (Target::Single(frame[1] & 0x3F), &frame[2..]),
            0xA | 0xB => (Target::Stack, &frame[1..]),
            0xC | 0xD => (Target::All, &frame[1..]),
            _ => (Target::AllReversed, &frame[1..]),
        };
        Self {
            target,
            register: u16::from_be_bytes([body[0], body[1]]),
            data: &body[2..body.len() - 2],
            is_read: starts_read(frame[0]),
            intact: crc(frame) == [0, 0],
        }
    }
}
