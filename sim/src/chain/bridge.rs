//! The BQ79600's registers and modes (SLUSDS1A). Its SPI buffers are in `spi`.

use super::control::{self, COMM_CTRL, CONTROL1, DIR0_ADDR, DIR1_ADDR, DRST, SOFT_RESET, Timers};
use super::device::{Device, Link, Mode, Sending, Side, Signal, SleepTones, Trouble};
use crate::NEVER;
use crate::numeric::{MS, US};

const FIRST: u16 = 0x2000;
// Offsets from `FIRST`.
const DIAG_CTRL: usize = 0x000;
const DEV_CONF1: usize = 0x001;
const TX_HOLD_OFF: usize = 0x003;
const SLP_TIMEOUT: usize = 0x004;
const COMM_TIMEOUT: usize = 0x005;
const FAULT_MSK: usize = 0x020;
const FAULT_RST: usize = 0x030;
const FAULT_SUMMARY: usize = 0x100;
const FAULT_REG: usize = 0x101;
const FAULT_SYS: usize = 0x102;
const FAULT_PWR: usize = 0x103;
const FAULT_COMM1: usize = 0x104;
const FAULT_COMM2: usize = 0x105;
const DEV_DIAG_STAT: usize = 0x110;
const DEBUG_SPI_PHY: usize = 0x301;
const DEBUG_SPI_FRAME: usize = 0x302;
const DEBUG_UART_FRAME: usize = 0x303;
const DEBUG_COMH_FRAME: usize = 0x305;
const DEBUG_COML_FRAME: usize = 0x307;
const SIZE: usize = 0x308;
const HB_FAIL: u8 = 0x10;

/// The bit in FAULT_MSK and FAULT_RST, the summary bit, and the register and bits they cover.
const GROUPS: [(u8, u8, usize, u8); 9] = [
    (0x01, 0x01, FAULT_PWR, 0xFF),
    (0x02, 0x02, FAULT_SYS, 0xFF),
    (0x04, 0x04, FAULT_REG, 0xFF),
    (0x08, 0x08, FAULT_COMM1, 0x18),
    (0x10, 0x08, FAULT_COMM1, 0x20),
    (0x20, 0x08, FAULT_COMM1, 0x40),
    (0x40, 0x08, FAULT_COMM1, 0x07),
    (0x40, 0x08, FAULT_COMM2, 0x30),
    (0x80, 0x08, FAULT_COMM2, 0x0F),
];

pub(super) struct Bridge {
    link: Link,
    timers: Timers,
    spi: bool,
    registers: [u8; SIZE],
    /// DEV_CONF1 and FAULT_MSK as last accepted.
    accepted: [u8; 2],
    shut_down_by_ping: bool,
    self_test_ends: u64,
}

impl Bridge {
    pub fn new(spi: bool) -> Self {
        let mut registers = [0; SIZE];
        for (at, value) in [(DEV_CONF1, 0x14), (SLP_TIMEOUT, 0x03), (COMM_TIMEOUT, 0x34)] {
            registers[at] = value;
        }
        (registers[0x201], registers[0x300]) = (0x78, 0x13);
        let mut bridge = Self {
            link: Link::default(),
            timers: Timers::default(),
            spi,
            registers,
            accepted: [0x14, 0],
            shut_down_by_ping: false,
            self_test_ends: NEVER,
        };
        bridge.apply();
        bridge
    }

    /// Sets bits of DEBUG_SPI_PHY.
    pub fn flag_spi(&mut self, bits: u8) {
        self.registers[DEBUG_SPI_PHY] |= bits;
        self.registers[FAULT_COMM2] |= 0x10;
    }

    fn reset(&mut self, ready_at: u64) {
        let (recovering, tone) = (self.shut_down_by_ping, self.link.tone);
        *self = Self::new(self.spi);
        self.link.enter(Mode::Active, ready_at);
        (self.link.deaf, self.link.tone) = (recovering, tone);
        self.registers[FAULT_SYS] = DRST | u8::from(recovering) << 5;
    }

    fn watched(&self) -> [u8; 2] {
        [self.registers[DEV_CONF1], self.registers[FAULT_MSK]]
    }

    fn apply(&mut self) {
        self.timers.comm = self.registers[COMM_TIMEOUT];
        self.timers.sleep = self.registers[SLP_TIMEOUT];
        self.registers[FAULT_REG] |=
            u8::from(self.watched() != self.accepted) << 2 | self.registers[DIAG_CTRL] >> 2 & 1;
    }

    fn summary(&self) -> u8 {
        let shown = GROUPS.iter().filter(|&&(mask, _, at, bits)| {
            self.registers[FAULT_MSK] & mask == 0 && self.registers[at] & bits != 0
        });
        shown.fold(0, |summary, group| summary | group.1)
    }

    fn write_own(&mut self, at: usize, value: u8, now: u64) {
        match at {
            DIAG_CTRL => {
                self.registers[at] = value & 0x06;
                if value & 0x20 != 0 {
                    self.accepted = self.watched();
                }
                if value & 0x10 != 0 {
                    self.self_test_ends = now + 1700 * US;
                }
            }
            FAULT_RST => {
                for &(_, _, at, bits) in GROUPS.iter().filter(|group| group.0 & value != 0) {
                    self.registers[at] &= !bits;
                }
                for (bit, debug) in [(0x40, 0x301..0x304), (0x80, 0x304..0x308)] {
                    if value & bit != 0 {
                        self.registers[debug].fill(0);
                    }
                }
            }
            DEV_CONF1 | TX_HOLD_OFF | FAULT_MSK | 0x200 => self.registers[at] = value,
            0x002 => self.registers[at] = value & 0x03,
            SLP_TIMEOUT => self.registers[at] = value & 0x07,
            0x010 => self.registers[at] = value & 0x0F,
            COMM_TIMEOUT | 0x201 => self.registers[at] = value & 0x7F,
            _ => {}
        }
    }

    fn listens_for_tones(&self) -> bool {
        self.registers[DEV_CONF1] & 0x20 != 0
    }

    fn heartbeat_lost(&self) -> u64 {
        let waits = self.listens_for_tones() && self.registers[FAULT_COMM1] & HB_FAIL == 0;
        if waits { self.timers.heartbeat_lost(&self.link) } else { NEVER }
    }
}

impl Device for Bridge {
    fn link(&mut self) -> &mut Link {
        &mut self.link
    }

    fn sync(&mut self, now: u64) {
        if self.heartbeat_lost() <= now {
            self.registers[FAULT_COMM1] |= HB_FAIL;
        }
        while self.timers.next(&self.link) <= now {
            let due = self.timers.next(&self.link);
            self.registers[FAULT_SYS] |= self.timers.expire(&mut self.link, due);
        }
    }

    fn wakeup(&self) -> u64 {
        self.timers.mode_change(&self.link)
    }

    fn ping(&self, micros: u32) -> Option<Signal> {
        match micros {
            15..=20 if !self.spi => Some(Signal::Clear),
            250..=300 => Some(Signal::Activate),
            2500..=3000 => Some(Signal::Wake),
            12_500.. => Some(Signal::Shutdown),
            _ => None,
        }
    }

    fn signal(&mut self, signal: Signal, now: u64) -> Option<u64> {
        match (signal, self.link.mode) {
            (Signal::Wake, Mode::Shutdown) => self.reset(now + 3500 * US),
            (Signal::Wake, _) => self.reset(now + 600 * US),
            (Signal::Activate, Mode::Sleep) => self.link.enter(Mode::Active, now + 260 * US),
            (Signal::Shutdown, Mode::Active | Mode::Sleep) => {
                self.link.enter(Mode::Shutdown, now + 5 * MS);
                self.shut_down_by_ping = true;
            }
            _ => {}
        }
        None
    }

    fn is_address(&self, register: u16) -> bool {
        matches!(register, DIR0_ADDR | DIR1_ADDR)
    }

    fn is_directional(&self, register: u16) -> bool {
        matches!(register, COMM_CTRL | CONTROL1)
    }

    fn write(&mut self, register: u16, data: &[u8], now: u64) {
        for (register, &value) in (register..=u16::MAX).zip(data) {
            control::write(&mut self.link, register, value, now, 1600 * US);
            if register == CONTROL1 && value & SOFT_RESET != 0 {
                return self.reset(now + 600 * US);
            }
            if let Some(at) = register.checked_sub(FIRST) {
                self.write_own(at.into(), value, now);
            }
        }
        self.apply();
    }

    fn read(&mut self, register: u16, data: &mut [u8], now: u64) {
        (register..=u16::MAX).zip(data).for_each(|(at, byte)| *byte = self.peek(at, now));
    }

    fn peek(&mut self, register: u16, now: u64) -> u8 {
        match register.checked_sub(FIRST).map(usize::from) {
            None => control::read(&self.link, register).unwrap_or(0),
            Some(FAULT_SUMMARY) => self.summary(),
            Some(DEV_DIAG_STAT) => u8::from(now >= self.self_test_ends) << 1,
            Some(at) => self.registers.get(at).copied().unwrap_or(0),
        }
    }

    fn flag(&mut self, side: Side, trouble: Trouble, _now: u64) {
        let detail = match trouble {
            Trouble::Cleared => {
                self.registers[FAULT_COMM1] |= if self.spi { 0x02 } else { 0x03 };
                return;
            }
            Trouble::FaultAbove => {
                self.registers[FAULT_COMM1] |= (self.registers[DEV_CONF1] & 0x10) << 2;
                return;
            }
            Trouble::CommandCrc | Trouble::ResponseCrc => 0x01,
            Trouble::Unexpected => 0x02,
            Trouble::CutOff => 0x04,
            Trouble::BadInit => 0x08,
        };
        let (fault, bit, debug) = match side {
            Side::Host if self.spi => (FAULT_COMM2, 0x20, DEBUG_SPI_FRAME),
            Side::Host => (FAULT_COMM1, 0x04, DEBUG_UART_FRAME),
            Side::Low => (FAULT_COMM2, 0x08, DEBUG_COML_FRAME),
            Side::High => (FAULT_COMM2, 0x02, DEBUG_COMH_FRAME),
        };
        self.registers[fault] |= bit;
        self.registers[debug] |= detail;
    }

    fn sending(&self) -> Sending {
        let hold_off = if self.spi { 0 } else { self.registers[TX_HOLD_OFF] };
        control::sending(self.registers[DEV_CONF1], hold_off, 0, self.registers[DIAG_CTRL] & 2 != 0)
    }

    fn pulls_nfault(&self) -> bool {
        self.registers[DEV_CONF1] & 0x04 != 0 && self.summary() != 0
    }

    fn sleep_tones(&self) -> SleepTones {
        SleepTones { heartbeat: self.registers[DEV_CONF1] & 0x01 != 0, fault: false }
    }

    fn hear(&mut self, tones: SleepTones, now: u64) {
        self.timers.hear_heartbeat(&self.link, tones.heartbeat, now);
        self.registers[FAULT_COMM1] |= u8::from(tones.fault && self.listens_for_tones()) << 5;
    }
}
