//! A gauge whose transfers are logged.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use bms_sim::bq34z100::{self as model, Bq34z100};
use bms_sim::{Battery, Chemistry, Delay, I2cBus, I2cFault, Sim, block_on};
use bq34z100::asynch::Gauge;
use bq34z100::flashstream::{Failure, FlashStream};
use bq34z100::{Access, Error, Key, Keys, Millis};
use embedded_hal::i2c::{ErrorKind, ErrorType, Operation};
use embedded_hal_async::i2c::I2c;

use crate::i2c;
use crate::sweep::Rig;

const ROM_ADDRESS: u8 = 0x0B;
/// FAS, SS, CALEN, CCA, BCA and QEN.
const LASTING_STATUS: u16 = 0x7C01;
const DIGEST_BYTES: usize = 20;

struct Transfer {
    address: u8,
    register: u8,
    /// The register's address included.
    written: usize,
    read: usize,
}

impl Transfer {
    /// The bytes on the wire that a checksum or a read-back covers.
    fn checked(&self, authenticating: bool) -> std::ops::Range<usize> {
        let bytes = 1 + self.written + if self.read > 0 { 1 + self.read } else { 0 };
        let in_window = (0x3E..=0x61).contains(&self.register) && !authenticating;
        if in_window || self.address == ROM_ADDRESS { 0..bytes } else { 0..1 }
    }
}

#[derive(Clone)]
pub struct Tap {
    bus: I2cBus,
    chip: Bq34z100,
    log: Rc<RefCell<Vec<Transfer>>>,
    /// The model's counts of commits and resets when it was first seen with that many commits.
    last_commit: Rc<Cell<(u64, Option<u16>)>>,
}

impl Tap {
    /// Whether a block has been stored that no reset has yet put into effect.
    fn reset_due(&self) -> bool {
        if self.last_commit.get().0 != self.chip.commits() {
            self.last_commit.set((self.chip.commits(), Some(self.chip.resets())));
        }
        self.last_commit.get().1 == Some(self.chip.resets())
    }
}

impl ErrorType for Tap {
    type Error = ErrorKind;
}

impl I2c for Tap {
    async fn transaction(
        &mut self,
        address: u8,
        ops: &mut [Operation<'_>],
    ) -> Result<(), ErrorKind> {
        let (written, read) = match &*ops {
            [Operation::Write(written)] => (*written, 0),
            [Operation::Write(written), Operation::Read(read)] => (*written, read.len()),
            _ => panic!("neither a write nor a register read"),
        };
        let transfer = Transfer { address, register: written[0], written: written.len(), read };
        self.reset_due();
        let outcome = self.bus.transaction(address, ops).await;
        self.log.borrow_mut().push(transfer);
        outcome
    }
}

pub struct Board {
    pub sim: Sim,
    pub battery: Battery,
    pub chip: Bq34z100,
    pub tap: Tap,
    pub gauge: Gauge<Tap, Delay>,
    /// The image that is being loaded.
    pub image: Option<FlashStream<'static>>,
}

impl Board {
    pub fn new(cells: usize, part: model::Config) -> Self {
        let sim = Sim::new();
        let (battery, bus) = (Battery::new(&sim, Chemistry::Nmc, cells), I2cBus::new(&sim));
        battery.set_switches(true, true);
        let chip = Bq34z100::new(&bus, &battery, part);
        let (log, last_commit) = Default::default();
        let tap = Tap { bus, chip: chip.clone(), log, last_commit };
        Self { gauge: Gauge::new(tap.clone(), sim.delay()), sim, battery, chip, tap, image: None }
    }

    pub fn sealed(self) -> Self {
        self.chip.seal();
        self
    }

    /// In full access, which each reset takes away.
    pub fn opened(self) -> Self {
        let mut board = self.sealed();
        board.open();
        board
    }

    fn open(&mut self) {
        let key = |offset| Key::new(u32::from_be_bytes(self.chip.peek(112, offset)));
        block_on(self.gauge.enter_full_access(Keys::new(key(0), key(4)))).unwrap();
    }
}

impl Rig for Board {
    type Error = Error<ErrorKind>;
    type Fault = i2c::Fault;
    type Traffic = i2c::Traffic;

    fn sim(&self) -> &Sim {
        &self.sim
    }

    fn meter(&self) -> Box<dyn Fn() -> i2c::Traffic> {
        i2c::meter(&self.tap.bus)
    }

    fn faults(&self, trace: &[i2c::Traffic]) -> Vec<i2c::Fault> {
        let log = self.tap.log.borrow();
        let transfers = &log[trace[0].0 as usize..trace[trace.len() - 1].0 as usize];
        let authenticating = transfers.iter().any(|transfer| transfer.read == DIGEST_BYTES);
        let mut faults = i2c::faults(trace, |_| Vec::new());
        for (skip, transfer) in (0..).zip(transfers) {
            let checked = transfer.checked(authenticating);
            // A byte that the host sends is acknowledged, so its loss always shows.
            let sent = 1 + transfer.written + usize::from(transfer.read > 0);
            let losses = (1..sent.max(checked.end)).map(|from| I2cFault::LoseBytes { from });
            // One bit of each byte of a block, and every bit of a shorter transfer.
            let is_long = checked.len() > 8;
            let flips = checked.flat_map(|byte| {
                let bits = (0..8).filter(move |&bit| !is_long || byte < 3 || byte % 8 == bit);
                bits.map(move |bit| I2cFault::FlipBit { byte, bit: bit as u8 })
            });
            faults.extend(losses.chain(flips).map(|fault| (skip, fault)));
        }
        faults
    }

    fn inject(&self, (skip, fault): i2c::Fault) {
        self.tap.bus.inject(skip, fault);
    }

    fn heal(&self) {
        self.tap.bus.clear_faults();
    }

    /// The status, the modes, and a hash of each row of data flash, the keys included.
    fn state(&self) -> String {
        let hash =
            |row: &[u8]| row.iter().fold(0_u16, |sum, &it| sum.wrapping_mul(259) ^ u16::from(it));
        let rows: String =
            self.chip.image().chunks(32).map(|it| format!("{:04x}", hash(it))).collect();
        let modes = [self.chip.is_in_rom_mode(), self.chip.has_left_i2c(), self.tap.reset_due()];
        format!("{:04X} {modes:?} {rows}", self.chip.control_status() & LASTING_STATUS)
    }

    fn recover(&mut self, error: &Self::Error) -> bool {
        match (error, self.image) {
            (Error::Needs(Access::Unsealed | Access::Full), _) => self.open(),
            (Error::NotReady, _) => self.sim.advance(Millis::from_secs(2)),
            (
                Error::Bus(_) | Error::Image(Failure::Compare(_) | Failure::StillInRomMode),
                Some(image),
            ) => {
                let resumed = self.gauge.resume_replacing_everything_in_rom_mode(&image, |_| ());
                return matches!(
                    block_on(resumed),
                    Ok(()) | Err(Error::Image(Failure::NotInRomMode))
                );
            }
            // The switch did arrive. Undoing it over HDQ lets the call be judged again.
            (Error::Bus(ErrorKind::NoAcknowledge(_)), _) if self.chip.has_left_i2c() => {
                self.chip.leave_hdq();
            }
            _ => return false,
        }
        true
    }
}
