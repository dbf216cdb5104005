//! The watchdog: sequences, tokens and the fail counter.

use super::State;
use super::device::{Device, Timer};
use super::map::*;
use crate::numeric::US;

const STEP: u64 = 550 * US;
const THRESHOLD: u8 = 5;
const CEILING: u8 = 7;

const CFG_CHG: u8 = 0x08;
const SEQ_ERR: u8 = 0x04;
const TIME_OUT: u8 = 0x02;
const ANSWER_EARLY: u8 = 0x01;

#[derive(Default)]
pub(super) struct Watchdog {
    pub fail_count: u8,
    counter: u8,
    shift: u8,
    second_window: u64,
    /// How the last sequence ended, as in WD_STATUS.
    verdict: u8,
    answers: u8,
    last_wrong: bool,
    any_wrong: bool,
}

impl Watchdog {
    pub fn new(seed: u8) -> Self {
        Self { fail_count: THRESHOLD, shift: seed, ..Self::default() }
    }

    pub fn reload_count(&mut self) {
        self.fail_count = THRESHOLD;
    }

    pub fn is_failing(&self) -> bool {
        self.fail_count >= THRESHOLD
    }

    pub fn is_at_ceiling(&self) -> bool {
        self.fail_count == CEILING
    }

    pub fn clear_time_out(&mut self) {
        self.verdict &= !TIME_OUT;
    }

    pub fn status(&self, wrong_config: bool) -> u8 {
        (3 - self.answers) << 6 | pack([self.last_wrong, wrong_config]) << 4 | self.verdict
    }

    pub fn token(&self, feedback: u8) -> u8 {
        let taps_from_t3 = match feedback >> 6 {
            1 => [0, 1, 2, 3],
            2 => [1, 0, 3, 2],
            _ => [2, 0, 3, 1],
        };
        pack(taps_from_t3.map(|tap| (self.counter ^ self.shift) >> tap & 1 == 1))
    }

    fn next_token(&mut self, feedback: u8) {
        self.counter = (self.counter + 1) & 0x0F;
        if self.counter == 0 {
            let taps: u8 = [0b1100, 0b1010, 0b0110, 0b1110][usize::from(feedback >> 5 & 3)];
            let fed = self.shift == 0 || (self.shift & taps).count_ones() % 2 == 1;
            self.shift = self.shift << 1 & 0x0F | u8::from(fed);
        }
    }
}

fn expected_answer(token: u8, index: u8) -> u8 {
    let [t0, t1, t2, t3] = [0, 1, 2, 3].map(|bit| token >> bit & 1 == 1);
    let (c0, c1) = (index & 1 != 0, index & 2 != 0);
    let high = pack([t2, t0, t3, t1].map(|bit| bit ^ c0));
    let low = pack([t0 ^ t2 ^ t3, t0 ^ t1 ^ t3, t0 ^ t1 ^ t2, t0 ^ t3].map(|bit| bit ^ c1));
    high << 4 | low
}

impl Device {
    pub fn begin_sequence(&mut self) {
        let opens = self.now + self.counted(self.registers[WIN1].into(), STEP);
        let length = self.scaled((u64::from(self.registers[WIN2]) + 1) * STEP);
        self.set_deadline(Timer::Watchdog, opens + length);
        let dog = &mut self.watchdog;
        (dog.second_window, dog.answers, dog.last_wrong, dog.any_wrong) = (opens, 0, false, false);
    }

    pub fn answer(&mut self, byte: u8) {
        if !self.has(WD_CFG) {
            return;
        }
        let dog = &mut self.watchdog;
        let token = dog.token(self.registers[TOKEN_FDBK]);
        dog.last_wrong = byte != expected_answer(token, 3 - dog.answers);
        dog.any_wrong |= dog.last_wrong;
        dog.answers += 1;
        if dog.answers == 4 {
            let wrong = dog.any_wrong;
            self.judge(if wrong { SEQ_ERR } else { 0 });
        }
    }

    pub fn trigger(&mut self) {
        self.judge(0);
    }

    fn judge(&mut self, errors: u8) {
        let dog = &mut self.watchdog;
        let verdict = errors | if self.now < dog.second_window { ANSWER_EARLY } else { 0 };
        if verdict != 0 {
            self.counts.bad_events += 1;
            return self.fail(verdict);
        }
        self.counts.good_events += 1;
        dog.verdict = 0;
        dog.fail_count = dog.fail_count.saturating_sub(1);
        dog.next_token(self.registers[TOKEN_FDBK]);
        self.begin_sequence();
    }

    pub fn time_out(&mut self) {
        self.counts.time_outs += 1;
        let dog = &self.watchdog;
        let incomplete = self.has(WD_CFG) && (dog.any_wrong || dog.answers < 3);
        let flag = if self.link.selected { dog.verdict & TIME_OUT } else { TIME_OUT };
        self.fail(flag | if incomplete { SEQ_ERR } else { 0 });
    }

    pub fn window_written(&mut self) {
        self.counts.window_writes += 1;
        self.fail(CFG_CHG);
    }

    fn fail(&mut self, verdict: u8) {
        if self.watchdog.is_at_ceiling() && self.has(WD_RST_EN) {
            return self.enter(State::Reset);
        }
        self.watchdog.verdict = verdict;
        self.watchdog.fail_count = (self.watchdog.fail_count + 1).min(CEILING);
        self.begin_sequence();
    }
}
