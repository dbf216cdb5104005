//! The grammar of one line.

use super::Cause;

/// TI documents 96 bytes after the register, but its tool writes 100.
pub(crate) const LONGEST_TRANSFER: usize = 100;

/// Who a line talks to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Target {
    Firmware,
    Rom,
}

impl Target {
    /// The 7-bit address.
    pub(crate) const fn address(self) -> u8 {
        match self {
            Self::Firmware => crate::ADDRESS,
            Self::Rom => 0x0B,
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Command<'a> {
    Write(Transfer<'a>),
    Compare(Transfer<'a>),
    Wait(u16),
}

/// The operands of a `W:` or `C:` line. The data stays as text, which keeps this small.
#[derive(Clone, Copy)]
pub(crate) struct Transfer<'a> {
    pub(crate) target: Target,
    pub(crate) register: u8,
    operands: &'a [u8],
}

/// The lines of a file, numbered from 1.
pub(super) fn numbered(text: &[u8]) -> impl Iterator<Item = (u32, &[u8])> {
    let text = text.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(text);
    (1..=u32::MAX).zip(text.split_inclusive(|&byte| byte == b'\n'))
}

impl<'a> Command<'a> {
    /// `None` for a comment or a blank line.
    pub(super) fn parse(line: &'a [u8]) -> Result<Option<Self>, Cause> {
        let code = line.split(|&byte| byte == b';').next().unwrap_or(line);
        Ok(Some(match code.trim_ascii() {
            [] => return Ok(None),
            [b'W' | b'w', b':', operands @ ..] => Self::Write(Transfer::parse(operands)?),
            [b'C' | b'c', b':', operands @ ..] => Self::Compare(Transfer::parse(operands)?),
            [b'X' | b'x', b':', operand @ ..] => {
                Self::Wait(decimal(operand.trim_ascii()).ok_or(Cause::BadWait)?)
            }
            _ => return Err(Cause::UnknownCommand),
        }))
    }
}

impl<'a> Transfer<'a> {
    fn parse(operands: &'a [u8]) -> Result<Self, Cause> {
        let mut bytes = fields(operands).map(|field| hex(field).ok_or(Cause::BadByte));
        let target = match bytes.next().ok_or(Cause::BadLength)?? {
            0xAA => Target::Firmware,
            0x16 => Target::Rom,
            other => return Err(Cause::BadAddress(other)),
        };
        let register = bytes.next().ok_or(Cause::BadLength)??;
        match bytes.try_fold(0, |count, byte| byte.map(|_| count + 1))? {
            1..=LONGEST_TRANSFER => Ok(Self { target, register, operands }),
            _ => Err(Cause::BadLength),
        }
    }

    /// The bytes after the register.
    pub(crate) fn data(&self) -> impl Iterator<Item = u8> + use<'a> {
        fields(self.operands).skip(2).filter_map(hex)
    }

    /// The word, if this is a whole transfer of the firmware's Control register.
    pub(crate) fn control_word(&self) -> Option<u16> {
        let mut data = self.data();
        let word = u16::from_le_bytes([data.next()?, data.next()?]);
        (self.target == Target::Firmware && self.register == 0 && data.next().is_none())
            .then_some(word)
    }
}

fn fields(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(u8::is_ascii_whitespace).filter(|field| !field.is_empty())
}

fn hex(field: &[u8]) -> Option<u8> {
    let &[high, low] = field else { return None };
    u8::try_from(char::from(high).to_digit(16)? << 4 | char::from(low).to_digit(16)?).ok()
}

fn decimal(field: &[u8]) -> Option<u16> {
    field.first()?;
    field.iter().try_fold(0_u16, |value, &digit| {
        let digit = digit.is_ascii_digit().then(|| digit - b'0')?;
        value.checked_mul(10)?.checked_add(digit.into())
    })
}
