//! Modbus RTU on RS-485, at 9600 or 19200 baud. TI's guide defines no messages, so the map is ours.
//!
//! Functions 3 and 4 both read these registers. A missing reading is 0xFFFF, or 0x8000 where the
//! value is signed.
//!
//! | Register | Content |
//! |---|---|
//! | 0 | The version of this map: 1 |
//! | 1 | The [`State`](super::State) |
//! | 2 | Bit 0: may charge. 1: may discharge. 2: charge FET on. 3: discharge FET on. 4: charger attached. 5: may balance |
//! | 3, 4 | The [`Faults`](bms_pack::Faults), high word first |
//! | 5, 6 | Those that are latched |
//! | 7 | Pack voltage, 10 mV |
//! | 8 | Current, 10 mA, signed; charging is positive |
//! | 9 | State of charge, % |
//! | 10, 11 | Remaining and full capacity, mAh |
//! | 12 | The cells being balanced, with cell 1 in bit 0 |
//! | 13–15 | Temperatures, 0.1 °C, signed |
//! | 16–28 | Cells 1 to 13, mV |
//!
//! Functions 6 and 16 write a [`Command`] to register 100. A write to address 0 reaches every pack,
//! and none answers.

use bms_units::{Charge, Millis, Ratio, Temperature, Voltage};
use embedded_io::{Read, ReadReady, Write, WriteReady};
use modbus_core::rtu::{self, Header, ResponseAdu};
use modbus_core::{
    Data, Exception, ExceptionResponse, FunctionCode, Request, Response, ResponsePdu,
};

use super::Report;
use crate::can::BalanceMode;

const MAP_VERSION: u16 = 1;
const REGISTERS: usize = 29;
const COMMAND_REGISTER: u16 = 100;
const BROADCAST: u8 = 0;
/// The longest answer, which is longer than any request that is served.
const BUFFER: usize = 2 * REGISTERS + 5;
/// 3.5 characters at 9600 baud, and one tick of the clock.
const END_OF_FRAME: Millis = Millis(5);

/// A value for register 100.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Command {
    /// 1: leave a latched fault.
    ClearFaults = 1,
    /// 2: do not balance.
    StopBalancing = 2,
    /// 3: balance by the policy, as after a start.
    AllowBalancing = 3,
    /// 4: enter ship mode once the pack is in standby.
    Ship = 4,
}

#[derive(Debug)]
pub(super) struct Server<U> {
    pub(super) uart: U,
    /// The latest bytes received, or the answer being sent.
    buffer: [u8; BUFFER],
    filled: usize,
    sent: Option<usize>,
    silence: Millis,
}

impl<U: Read + ReadReady + Write + WriteReady> Server<U> {
    pub(super) const fn new(uart: U) -> Self {
        Self { uart, buffer: [0; BUFFER], filled: 0, sent: None, silence: Millis::ZERO }
    }

    pub(super) fn is_sending(&self) -> bool {
        self.sent.is_some()
    }

    /// Receives, answers and sends as far as that is possible without waiting. With no `address`,
    /// what arrives is dropped.
    pub(super) fn poll(
        &mut self,
        elapsed: Millis,
        address: Option<u8>,
        report: &Report,
    ) -> Option<Command> {
        self.silence += elapsed;
        self.receive();
        let mut command = None;
        if self.sent.is_none() && self.filled > 0 && self.silence >= END_OF_FRAME {
            let (received, length) = (self.buffer, core::mem::take(&mut self.filled));
            command = self.answer(received.get(..length)?, address?, report);
        }
        self.send();
        command
    }

    fn receive(&mut self) {
        let mut byte = [0];
        for _ in 0..BUFFER {
            if !self.uart.read_ready().unwrap_or(false) {
                return;
            }
            self.silence = Millis::ZERO;
            // What arrives while we send is our own echo, or a collision.
            if self.uart.read(&mut byte).is_ok_and(|count| count == 1) && self.sent.is_none() {
                if self.filled == BUFFER {
                    self.buffer.copy_within(1.., 0);
                    self.filled -= 1;
                }
                self.buffer
                    .iter_mut()
                    .skip(self.filled)
                    .zip(byte)
                    .for_each(|(slot, byte)| *slot = byte);
                self.filled += 1;
            }
        }
    }

    fn send(&mut self) {
        while let Some(sent) = self.sent {
            let Some(next @ [_]) = self.buffer.get(sent..=sent).filter(|_| sent < self.filled)
            else {
                (self.sent, self.filled) = (None, 0);
                return;
            };
            if !self.uart.write_ready().unwrap_or(false) || self.uart.write(next).is_err() {
                return;
            }
            self.sent = Some(sent + 1);
        }
    }

    fn answer(&mut self, received: &[u8], address: u8, report: &Report) -> Option<Command> {
        // A late poll hides the pause before a request, so it may follow other bytes. The crate's
        // `decode_request` is of no use here: it panics on some frames.
        let frame = (0..received.len().saturating_sub(3)).find_map(|start| {
            let bytes = received.get(start..)?;
            let frame = rtu::extract_frame(bytes, bytes.len() - 3).ok()??;
            [address, BROADCAST].contains(&frame.slave).then_some(frame)
        })?;
        let function = *frame.pdu.first()?;
        if is_answer(frame.pdu) {
            return None;
        }
        let mut words = [0; 2 * REGISTERS];
        let served = Request::try_from(frame.pdu)
            .ok()
            .filter(|_| !is_too_long(frame.pdu))
            .ok_or(Exception::IllegalDataValue)
            .and_then(|request| serve(request, report, &mut words));
        let command = served.as_ref().ok().and_then(|&(_, command)| command);
        if frame.slave != BROADCAST {
            let refusal =
                |exception| ExceptionResponse { function: FunctionCode::new(function), exception };
            let pdu = ResponsePdu(served.map(|(response, _)| response).map_err(refusal));
            let adu = ResponseAdu { hdr: Header { slave: address }, pdu };
            self.filled = rtu::server::encode_response(adu, &mut self.buffer).unwrap_or(0);
            self.sent = Some(0);
        }
        command
    }
}

/// An exception, or data that is too long or short for a read request.
fn is_answer(pdu: &[u8]) -> bool {
    matches!(pdu, [0x80..=0xFF, ..]) || (matches!(pdu, [3 | 4, ..]) && pdu.len() != 5)
}

/// A write with bytes after its last value, which `Request::try_from` would pass over.
fn is_too_long(pdu: &[u8]) -> bool {
    match pdu {
        [6, fields @ ..] => fields.len() > 4,
        [16, _, _, _, _, count, data @ ..] => data.len() > usize::from(*count),
        _ => false,
    }
}

fn serve<'b>(
    request: Request<'_>,
    report: &Report,
    buffer: &'b mut [u8],
) -> Result<(Response<'b>, Option<Command>), Exception> {
    match request {
        Request::ReadHoldingRegisters(first, count) => {
            Ok((Response::ReadHoldingRegisters(read(first, count, report, buffer)?), None))
        }
        Request::ReadInputRegisters(first, count) => {
            Ok((Response::ReadInputRegisters(read(first, count, report, buffer)?), None))
        }
        Request::WriteSingleRegister(register, value) => {
            Ok((Response::WriteSingleRegister(register, value), Some(command(register, value)?)))
        }
        Request::WriteMultipleRegisters(register, data) => match (data.len(), data.payload()) {
            (1, &[high, low]) => Ok((
                Response::WriteMultipleRegisters(register, 1),
                Some(command(register, u16::from_be_bytes([high, low]))?),
            )),
            _ => Err(Exception::IllegalDataAddress),
        },
        _ => Err(Exception::IllegalFunction),
    }
}

fn command(register: u16, value: u16) -> Result<Command, Exception> {
    use Command::*;
    if register != COMMAND_REGISTER {
        return Err(Exception::IllegalDataAddress);
    }
    let known = [ClearFaults, StopBalancing, AllowBalancing, Ship];
    known.into_iter().find(|&command| command as u16 == value).ok_or(Exception::IllegalDataValue)
}

fn read<'b>(
    first: u16,
    count: u16,
    report: &Report,
    buffer: &'b mut [u8],
) -> Result<Data<'b>, Exception> {
    if !(1..=125).contains(&count) {
        return Err(Exception::IllegalDataValue);
    }
    let registers = registers(report);
    let words = registers.get(first.into()..).and_then(|rest| rest.get(..count.into()));
    Data::from_words(words.ok_or(Exception::IllegalDataAddress)?, buffer)
        .or(Err(Exception::ServerDeviceFailure))
}

fn registers(report: &Report) -> [u16; REGISTERS] {
    let unsigned = |value: Option<i32>| value.map_or(0xFFFF, |value| value.clamp(0, 0xFFFE) as u16);
    let signed =
        |value: Option<i32>| value.map_or(0x8000, |value| value.clamp(-0x7FFF, 0x7FFF) as u16);
    let nearest = |value: i32, step: i32| (value + step / 2).div_euclid(step);
    let capacity = |charge: Option<Charge>| {
        unsigned(charge.and_then(|it| it.milliamp_hours().try_into().ok()))
    };

    let (decision, fets) = (report.decision, report.fets.unwrap_or_default());
    let may_balance = report.balance_mode != BalanceMode::Off;
    let flags = [
        decision.charge,
        decision.discharge,
        fets.charge,
        fets.discharge,
        report.has_charger,
        may_balance,
    ];
    let (faults, latched) = (decision.faults.bits(), decision.latched.bits());
    let head = [
        MAP_VERSION,
        report.state as u16,
        flags.iter().rev().fold(0, |bits, &flag| bits << 1 | u16::from(flag)),
        (faults >> 16) as u16,
        faults as u16,
        (latched >> 16) as u16,
        latched as u16,
        unsigned(report.voltage.map(|it| nearest(it.millivolts(), 10))),
        signed(report.current.map(|it| nearest(it.milliamps(), 10))),
        unsigned(report.state_of_charge.map(Ratio::percent)),
        capacity(report.remaining),
        capacity(report.full),
        report.balancing.bits() as u16,
    ];
    let temperatures = report
        .temperatures
        .map(|it| signed(it.map(Temperature::millicelsius).map(|it| nearest(it, 100))));
    let cells = report.cells.map(|cell| unsigned(cell.map(Voltage::millivolts)));
    let mut words = head.into_iter().chain(temperatures).chain(cells);
    core::array::from_fn(|_| words.next().unwrap_or(0))
}
