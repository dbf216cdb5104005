//! What the BQ7961x and the BQ79600 have in common: CONTROL1, addresses and time-outs.

use super::device::{Link, Mode, Sending, Signal};
use crate::NEVER;
use crate::numeric::{MS, US};

pub(super) const DIR0_ADDR: u16 = 0x306;
pub(super) const DIR1_ADDR: u16 = 0x307;
pub(super) const COMM_CTRL: u16 = 0x308;
pub(super) const CONTROL1: u16 = 0x309;
pub(super) const CONTROL2: u16 = 0x30A;
pub(super) const SOFT_RESET: u8 = 0x02;
/// In FAULT_SYS.
pub(super) const DRST: u8 = 0x10;
pub(super) const CHAIN_BYTE: u64 = 10_875;

const TONE_PULSE: u64 = 11 * US;
const SECOND: u64 = 1000 * MS;
const COMM_MILLIS: [u64; 8] = [0, 100, 2_000, 10_000, 60_000, 600_000, 1_800_000, 3_600_000];
const SLEEP_SECONDS: [u64; 8] = [0, 5, 10, 60, 600, 1800, 3600, 7200];

/// Handles a write to an address or control register, apart from SOFT_RESET.
pub(super) fn write(link: &mut Link, register: u16, value: u8, now: u64, wake_tone: u64) {
    match register {
        DIR0_ADDR | DIR1_ADDR if link.armed => {
            link.addresses[usize::from(register - DIR0_ADDR)] = value & 0x3F;
            link.armed = false;
        }
        CONTROL1 => {
            (link.reversed, link.armed) = (value & 0x80 != 0, value & 0x01 != 0);
            link.tone = match value & 0x70 {
                0x00 => None,
                0x10 => Some((Signal::Activate, now)),
                0x20 | 0x30 => Some((Signal::Wake, now + wake_tone)),
                _ => Some((Signal::Shutdown, now + 180 * TONE_PULSE)),
            };
            if value & 0x08 != 0 {
                link.enter(Mode::Shutdown, now);
            } else if value & 0x04 != 0 {
                link.enter(Mode::Sleep, now + 100 * US);
            }
        }
        CONTROL2 if value & 0x02 != 0 => {
            link.tone = Some((Signal::HardReset, now + 540 * TONE_PULSE));
        }
        _ => {}
    }
}

/// The registers that are kept in the link.
pub(super) fn read(link: &Link, register: u16) -> Option<u8> {
    match register {
        DIR0_ADDR | DIR1_ADDR => Some(link.addresses[usize::from(register - DIR0_ADDR)]),
        COMM_CTRL => Some(u8::from(link.stack) << 1 | u8::from(link.top)),
        CONTROL1 => Some(u8::from(link.reversed) << 7 | u8::from(link.armed)),
        _ => None,
    }
}

/// `conf` is DEV_CONF or DEV_CONF1.
pub(super) fn sending(conf: u8, hold_off: u8, gap: u8, inverts_crc: bool) -> Sending {
    Sending {
        chain_byte: CHAIN_BYTE + 250 * u64::from(gap),
        uart_byte: if conf & 0x08 != 0 { 11 * US } else { 10 * US },
        hold_off: u64::from(hold_off) * US,
        inverts_crc,
    }
}

/// The communication, sleep and heartbeat time-outs.
#[derive(Default)]
pub(super) struct Timers {
    /// CTS_TIME, CTL_ACT and CTL_TIME.
    pub comm: u8,
    pub sleep: u8,
    short_expired: u64,
    silent_since: Option<u64>,
}

fn after(start: u64, time: u64) -> u64 {
    if time == 0 { NEVER } else { start + time }
}

impl Timers {
    fn short(&self, link: &Link) -> u64 {
        let time = if link.is(Mode::Active) { self.comm >> 4 & 7 } else { 0 };
        after(link.last_frame.max(self.short_expired), COMM_MILLIS[usize::from(time)] * MS)
    }

    /// When the device next changes its mode by itself.
    pub fn mode_change(&self, link: &Link) -> u64 {
        match link.mode {
            Mode::Active => after(link.last_frame, COMM_MILLIS[usize::from(self.comm & 7)] * MS),
            Mode::Sleep => {
                after(link.ready_at, SLEEP_SECONDS[usize::from(self.sleep & 7)] * SECOND)
            }
            Mode::Shutdown => NEVER,
        }
    }

    pub fn next(&self, link: &Link) -> u64 {
        self.short(link).min(self.mode_change(link))
    }

    /// Acts on what has expired, and returns the bits for FAULT_SYS.
    pub fn expire(&mut self, link: &mut Link, now: u64) -> u8 {
        let mut faults = 0;
        if self.short(link) <= now {
            self.short_expired = now;
            faults |= 0x04;
        }
        if self.mode_change(link) <= now {
            let sleeps = link.mode == Mode::Active && self.comm & 0x08 == 0;
            link.enter(if sleeps { Mode::Sleep } else { Mode::Shutdown }, now);
            faults |= 0x08;
        }
        faults
    }

    pub fn hear_heartbeat(&mut self, link: &Link, heard: bool, now: u64) {
        let since = self.silent_since.filter(|&since| since >= link.ready_at);
        self.silent_since = (!heard).then(|| since.unwrap_or(now.max(link.ready_at)));
    }

    /// When a sleeping device gives up on the heartbeat.
    pub fn heartbeat_lost(&self, link: &Link) -> u64 {
        let since = self.silent_since.filter(|&since| since >= link.ready_at);
        since.filter(|_| link.is(Mode::Sleep)).map_or(NEVER, |since| since + SECOND)
    }
}
