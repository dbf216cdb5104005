//! Putting daisy-chain frames into words.

use std::collections::BTreeMap;
use std::fmt::{self, Display, Write};

use anyhow::ensure;
use bq7961x::frame::{Frame, FrameError, Request, Scope};
use bq7961x::registers::Description;
use bq7961x::{bq79600, bq79606, bq79616};

use super::capture::Channel;
use super::split;
use crate::output;

/// How much text to gather for one write.
const BATCH: usize = 1 << 16;

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Chip {
    /// Also the BQ79614, the BQ79612 and the BQ79600 bridge.
    #[value(aliases = ["bq79614", "bq79612", "bq79600"])]
    Bq79616,
    /// The BQ79606A.
    #[value(alias = "bq79606a")]
    Bq79606,
}

/// Prints the frames of all channels in the order of their lines. Fails unless all are good.
pub fn explain(channels: &[Channel], chip: Chip, shows_lines: bool) -> anyhow::Result<()> {
    let mut queues: Vec<_> =
        channels.iter().map(|it| (it, split::pieces(&it.bytes, it.is_spi).peekable())).collect();
    let mut report = Report { chip, registers: BTreeMap::new(), text: String::new() };
    let (mut count, mut bad, mut first_bad) = (0, 0, 0);
    while let Some((line, index)) = (queues.iter_mut().enumerate())
        .filter_map(|(index, (channel, queue))| Some((channel.lines[queue.peek()?.start], index)))
        .min()
        && let (channel, queue) = &mut queues[index]
        && let Some(piece) = queue.next()
    {
        if report.text.len() > BATCH {
            report.print()?;
        }
        count += 1;
        write!(report.text, "frame {count}")?;
        if shows_lines {
            write!(report.text, ", line {line}")?;
        }
        if channels.len() > 1 {
            write!(report.text, ", {}", output::printable(&channel.name))?;
        }
        if !report.piece(&channel.bytes[piece])? {
            first_bad = if bad == 0 { count } else { first_bad };
            bad += 1;
        }
    }
    let breaks: usize = channels.iter().map(|it| it.breaks).sum();
    if breaks > 0 {
        writeln!(report.text, "pings or breaks left out (00 with a framing error): {breaks}")?;
    }
    ensure!(count > 0, "there is no frame in the input");
    report.print()?;
    ensure!(bad == 0, "bad frames: {bad} of {count}, the first being frame {first_bad}");
    Ok(())
}

struct Report {
    chip: Chip,
    /// The chips' own look-ups are made to be small, not fast.
    registers: BTreeMap<u16, Option<&'static Description>>,
    text: String,
}

impl Report {
    fn print(&mut self) -> anyhow::Result<()> {
        output::line(std::mem::take(&mut self.text).trim_end())
    }

    fn register(&mut self, address: u16) -> Option<&'static Description> {
        *self.registers.entry(address).or_insert_with(|| match self.chip {
            Chip::Bq79616 => bq79616::registers::describe(address)
                .or_else(|| bq79600::registers::describe(address)),
            Chip::Bq79606 => bq79606::registers::describe(address),
        })
    }

    /// Tells whether the bytes are a good frame.
    fn piece(&mut self, bytes: &[u8]) -> Result<bool, fmt::Error> {
        writeln!(self.text, ": {}", Hex(bytes))?;
        let parsed = Frame::parse(bytes);
        match parsed {
            Ok(frame) => self.frame(frame, "CRC ok"),
            Err(FrameError::Crc { computed, received }) => {
                let verdict =
                    format!("BAD CRC: expected {}, found {}", Hex(&computed), Hex(&received));
                let mended = [&bytes[..bytes.len() - computed.len()], &computed].concat();
                match Frame::parse(&mended) {
                    Ok(frame) => self.frame(frame, &verdict),
                    Err(_) => writeln!(self.text, "  {verdict}"),
                }
            }
            Err(error @ FrameError::Length { .. }) => {
                writeln!(self.text, "  BAD, cut short: {error}")
            }
            Err(error) => writeln!(self.text, "  BAD: {error}"),
        }?;
        Ok(parsed.is_ok())
    }

    fn frame(&mut self, frame: Frame, verdict: &str) -> fmt::Result {
        let (address, length, data) = match frame {
            Frame::Response(response) => {
                write!(self.text, "  response, device {}", response.address())?;
                (response.register(), response.data().len(), response.data())
            }
            Frame::Command(command) => {
                let (verb, length, data) = match command.request() {
                    Request::Read(length) => ("read", length, &[][..]),
                    Request::Write(data) => ("write", data.len(), data),
                };
                match command.scope() {
                    Scope::Single(device) => write!(self.text, "  single {verb}, device {device}"),
                    Scope::Stack => write!(self.text, "  stack {verb}"),
                    Scope::Broadcast => write!(self.text, "  broadcast {verb}"),
                    Scope::ReverseBroadcast => write!(self.text, "  reverse broadcast {verb}"),
                }?;
                (command.register(), length, data)
            }
        };
        let name = self.register(address).and_then(|it| it.name_at(address)).unwrap_or(UNKNOWN);
        let unit = if length == 1 { "byte" } else { "bytes" };
        writeln!(self.text, ", register 0x{address:04X} {name}, {length} {unit}, {verdict}")?;
        self.values(address, data)
    }

    /// A line for each register, with the fields that are not zero.
    fn values(&mut self, mut address: u16, mut data: &[u8]) -> fmt::Result {
        while let Some(&bits) = data.first() {
            let (names, fields) = self.register(address).map_or((&[UNKNOWN][..], &[][..]), |it| {
                (&it.names[usize::from(address - it.address)..], it.fields)
            });
            let (value, rest) = data.split_at(names.len().min(data.len()));
            write!(self.text, "    0x{address:04X}")?;
            self.text.extend(names[..value.len()].iter().flat_map(|name| [" ", name]));
            write!(self.text, " = {}", Hex(value))?;
            for field in fields.iter().filter(|field| bits & field.mask != 0) {
                let number = (bits & field.mask) >> field.mask.trailing_zeros();
                write!(self.text, "  {}={number}", field.name)?;
            }
            self.text.push('\n');
            (address, data) = (address.wrapping_add(value.len() as u16), rest);
        }
        Ok(())
    }
}

const UNKNOWN: &str = "(unknown)";

struct Hex<'a>(&'a [u8]);

impl Display for Hex<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut gap = "";
        self.0
            .iter()
            .try_for_each(|byte| write!(f, "{}{byte:02X}", std::mem::replace(&mut gap, " ")))
    }
}
