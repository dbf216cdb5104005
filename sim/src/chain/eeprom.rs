//! A 25-series SPI EEPROM of 4 KiB.

use alloc::vec::Vec;

use crate::numeric::MS;

const SIZE: usize = 4096;
const PAGE: usize = 32;
const WRITE_TIME: u64 = 5 * MS;
const WRITE: u8 = 0x02;
const READ: u8 = 0x03;
const WRDI: u8 = 0x04;
const RDSR: u8 = 0x05;
const WREN: u8 = 0x06;

#[derive(Default)]
pub(super) struct Eeprom {
    pub memory: Vec<u8>,
    connected: bool,
    selected: bool,
    write_enabled: bool,
    busy_until: u64,
    /// The addresses of the latest write.
    written: Vec<usize>,
    received: Vec<u8>,
    partial: u8,
    bits: u8,
}

impl Eeprom {
    pub fn new() -> Self {
        Self { memory: alloc::vec![0xFF; SIZE], ..Self::default() }
    }

    pub fn connect(&mut self, powered: bool, driven: bool, now: u64) {
        if !powered {
            if now < self.busy_until {
                // Erased, but not yet programmed.
                self.written.iter().for_each(|&at| self.memory[at] = 0xFF);
            }
            (self.selected, self.write_enabled, self.busy_until) = (false, false, 0);
        } else if !driven {
            self.select(false, now);
        }
        self.connected = powered && driven;
    }

    fn address(&self) -> usize {
        usize::from(u16::from_be_bytes([self.received[1], self.received[2]])) % SIZE
    }

    pub fn select(&mut self, selected: bool, now: u64) {
        let selected = selected && self.connected;
        if core::mem::replace(&mut self.selected, selected) == selected {
            return;
        }
        if !selected && self.bits == 0 && now >= self.busy_until {
            match self.received[..] {
                [WREN] => self.write_enabled = true,
                [WRDI] => self.write_enabled = false,
                [WRITE, _, _, _, ..] if self.write_enabled => {
                    let start = self.address();
                    self.written.clear();
                    for (offset, &byte) in self.received[3..].iter().enumerate() {
                        let at = start / PAGE * PAGE + (start + offset) % PAGE;
                        self.memory[at] = byte;
                        self.written.push(at);
                    }
                    (self.write_enabled, self.busy_until) = (false, now + WRITE_TIME);
                }
                _ => {}
            }
        }
        self.received.clear();
        self.bits = 0;
    }

    /// One clock. MISO reads high while nothing drives it.
    pub fn shift(&mut self, mosi: bool, now: u64) -> bool {
        if !self.selected {
            return true;
        }
        let busy = now < self.busy_until;
        let output = match self.received[..] {
            [RDSR, ..] => u8::from(busy) | u8::from(busy || self.write_enabled) << 1,
            [READ, _, _, ..] => self.memory[(self.address() + self.received.len() - 3) % SIZE],
            _ => 0xFF,
        };
        let miso = output << self.bits & 0x80 != 0;
        self.partial = self.partial << 1 | u8::from(mosi);
        self.bits = (self.bits + 1) % 8;
        if self.bits == 0 {
            let refused = busy && self.received.is_empty() && self.partial != RDSR;
            self.received.push(if refused { 0 } else { self.partial });
        }
        miso
    }
}
