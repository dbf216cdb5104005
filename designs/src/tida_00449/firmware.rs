//! The superloop's schedule, and one round of measuring, deciding and acting.
//!
//! Stages with large frames are `#[inline(never)]`, so that they take turns on the stack.

use bms_pack::{Balancer, ConfigError, Decision, Faults, Protector, Readings};
use bms_units::thermistor::NTC_103AT;
use bms_units::{CellSet, Charge, Current, Instant, Millis, Temperature, Voltage, scale};
use bq769x0::blocking::Monitor;
use bq769x0::registers::SysStat;
use bq769x0::{Error, Fets, Snapshot};
use embedded_hal::delay::DelayNs;
use embedded_hal::i2c::I2c;
use embedded_io::{Read, ReadReady, Write, WriteReady};

use super::config::CELL_MAP;
use super::frame::{Command, FaultSummary, Mode, Status};
use super::host::Host;
use super::manual::Manual;
use super::recovery::Recovery;
use super::{Board, Config};
use crate::front_end::{self, FrontEnd};
use crate::schedule::{Every, Laps};

/// More than this into the pack is a charger, not the counter's offset.
const CHARGING: Current = Current::from_milliamps(100);

/// The pack's firmware.
///
/// It configures the chip as soon as that answers, and again after a reset or an outage. While
/// the bus is dead it cannot open the FETs, and only the chip's own limits protect the pack.
#[derive(Debug)]
pub struct Firmware<'a, I, U, B> {
    config: &'a Config,
    front_end: FrontEnd<I>,
    host: Host<U>,
    board: B,
    protector: Protector<'a>,
    balancer: Balancer<'a>,
    recovery: Recovery,
    manual: Option<Manual>,
    status: Status,
    balancing: CellSet,
    current: Option<Current>,
    /// The sum of the coulomb counter's results.
    counted: i32,
    gaps: u16,
    empty_for: Millis,
    is_shipped: bool,
    clock: Laps,
    logic: Every<10>,
    /// The chip is also read with ALERT low, so that a broken ALERT wire hides nothing.
    watching: Every<100>,
    reporting: Every<500>,
    measuring: Every<1_000>,
}

impl<'a, I, U, B> Firmware<'a, I, U, B>
where
    I: I2c,
    U: Read + ReadReady + Write + WriteReady,
    B: Board,
{
    /// Nothing is sent yet. The UART runs at 9600 baud, 8N1, and should buffer 16 received bytes.
    #[inline(never)]
    pub fn new(config: &'a Config, bus: I, uart: U, board: B) -> Result<Self, ConfigError> {
        Ok(Self {
            config,
            front_end: FrontEnd::new(Monitor::new(bus, config.interface, CELL_MAP)),
            host: Host::new(uart),
            board,
            protector: Protector::new(&config.protection)?,
            balancer: Balancer::new(&config.balancing)?,
            recovery: Recovery::default(),
            manual: None,
            status: Status::new(),
            balancing: CellSet::EMPTY,
            current: None,
            counted: 0,
            gaps: 0,
            empty_for: Millis::ZERO,
            is_shipped: false,
            clock: Laps::NEW,
            logic: Every::DUE,
            watching: Every::DUE,
            reporting: Every::DUE,
            measuring: Every::DUE,
        })
    }

    /// Gives the parts back. The chip carries on as it is: [`ship`](Self::ship) stops it.
    pub fn release(self) -> (I, U, B) {
        (self.front_end.monitor.release(), self.host.uart, self.board)
    }

    /// Does what is due. Call it every 2 ms; `delay` is used only to enter SHIP mode.
    ///
    /// An error is for your log: the firmware has already dealt with it.
    pub fn poll(&mut self, now: Instant, delay: &mut impl DelayNs) -> Result<(), Error<I::Error>> {
        let elapsed = self.clock.lap(now);
        let alert = self.board.alert();
        let alert_rose = alert && !self.status.alert();
        self.status.set_alert(alert);
        self.serve_host(elapsed);
        self.empty_for = if self.is_empty() { self.empty_for + elapsed } else { Millis::ZERO };
        if self.config.ship_when_empty.is_some_and(|limit| self.empty_for > limit) {
            return self.ship(delay);
        }

        let (watch, measure) = (self.watching.is_due(elapsed), self.measuring.is_due(elapsed));
        if !(self.logic.is_due(elapsed) || alert_rose || watch || measure) {
            return Ok(());
        }
        let result = self.round(now, watch || alert || self.front_end.is_failing(), measure);
        if self.is_shipped {
            return Ok(());
        }
        self.front_end.judge(&result);
        if result.is_err() {
            self.status.set_i2c_error(true);
        }
        result
    }

    /// Opens the FETs and switches the chip off, until the button on TS1 boots it.
    ///
    /// A microcontroller that runs from the chip's regulator ends here. Any other goes on polling.
    #[inline(never)]
    pub fn ship(&mut self, delay: &mut impl DelayNs) -> Result<(), Error<I::Error>> {
        self.front_end.forget();
        (self.manual, self.empty_for) = (None, Millis::ZERO);
        self.front_end.drive(Fets::OFF, CellSet::EMPTY)?;
        self.front_end.monitor.enter_ship_mode(delay)?;
        self.is_shipped = true;
        Ok(())
    }

    /// Leaves a latched fault and gives the retries back, as the host's command does.
    pub fn clear_faults(&mut self) {
        self.protector.unlatch();
        self.recovery.saw_user();
        if self.manual.is_some() {
            self.front_end.clear(self.front_end.trips());
        }
    }

    /// The settings that it runs with.
    pub fn config(&self) -> &'a Config {
        self.config
    }

    /// What the firmware's protection allows, and why not.
    pub fn decision(&self) -> Decision {
        self.protector.decision()
    }

    /// The FETs as last seen on the chip. `None` if the bus has failed since.
    pub fn fets(&self) -> Option<Fets> {
        self.front_end.fets()
    }

    /// The status frame. Its readings are renewed every second, the rest when it is sent.
    pub fn status(&self) -> &Status {
        &self.status
    }

    /// The coulomb counter's latest result, unless that is stale.
    pub fn current(&self) -> Option<Current> {
        self.current.filter(|_| !self.decision().faults.contains(Faults::NO_CURRENT_DATA))
    }

    /// The running coulomb total. It saturates at ±596 Ah.
    pub fn charge(&self) -> Charge {
        Charge::from_microamp_seconds(i64::from(self.milliamp_seconds()) * 1_000)
    }

    /// How often the total may have lost samples, because polling or the bus had stalled.
    pub fn counting_gaps(&self) -> u16 {
        self.gaps
    }

    /// Whether the host is in charge.
    pub fn is_manual(&self) -> bool {
        self.manual.is_some()
    }

    /// Whether the chip was put into SHIP mode and has not answered since.
    pub fn is_shipped(&self) -> bool {
        self.is_shipped
    }

    /// Decides and acts even if measuring fails: that is when it matters.
    fn round(&mut self, now: Instant, watch: bool, measure: bool) -> Result<(), Error<I::Error>> {
        let mut sample = None;
        let is_configured = self.front_end.is_configured();
        let mut result = if is_configured {
            if watch { self.watch(now, &mut sample) } else { Ok(()) }
        } else {
            self.current = None;
            if measure { self.start(now) } else { Ok(()) }
        };
        if is_configured && measure {
            result = result.and(self.measure_and_decide(now, sample));
        } else {
            self.decide(now, sample, None);
        }
        result = result.and(self.act(now));

        let is_pressed = self.board.button();
        self.board.show(if is_pressed { lit_leds(self.status.level()) } else { 0 });
        if is_pressed || self.is_charging() {
            self.recovery.saw_user();
        }
        result
    }

    #[inline(never)]
    fn start(&mut self, now: Instant) -> Result<(), Error<I::Error>> {
        self.status.clear_readings();
        self.balancing = CellSet::EMPTY;
        if let Some(manual) = &mut self.manual {
            manual.fets = Fets::OFF;
        }
        self.front_end.configure(&self.config.monitor, now)?;
        self.status.set_trim(self.front_end.monitor.trim()?);
        self.is_shipped = false;
        Ok(())
    }

    fn watch(&mut self, now: Instant, fresh: &mut Option<Current>) -> Result<(), Error<I::Error>> {
        if let Some(sample) = self.front_end.watch(now)? {
            self.counted = self.counted.saturating_add(sample.code().into());
            self.gaps = self.gaps.saturating_add(sample.gap().is_some().into());
            self.current = sample.current().ok();
            *fresh = self.current;
        }
        Ok(())
    }

    #[inline(never)]
    fn measure_and_decide(
        &mut self,
        now: Instant,
        sample: Option<Current>,
    ) -> Result<(), Error<I::Error>> {
        self.status.clear_readings();
        // Only borrowed from here on: each move would be another copy on the stack.
        let snapshot = self.front_end.snapshot(now);
        let mut audited = Ok(());
        if let Ok(snapshot) = &snapshot {
            self.report(snapshot);
            if self.manual.is_none() {
                audited = self.front_end.audit();
            }
        }
        self.decide(now, sample, snapshot.as_ref().ok());
        snapshot.and(audited)
    }

    #[inline(never)]
    fn report(&mut self, snapshot: &Snapshot) {
        let (pack, bases) = (snapshot.pack_voltage().ok(), self.config.bases);
        self.status.set_cells(snapshot.cells().map(Result::ok), bases);
        self.status.set_pack_voltage(pack, bases);
        self.status.set_level(pack.map_or(0, level));
        self.status.set_controls(snapshot.sys_ctrl1(), snapshot.sys_ctrl2());
        if self.manual.is_some() {
            self.status.set_sys_stat(snapshot.sys_stat());
        }
        if snapshot.load_present() == Some(false) && snapshot.fets() == Fets::OFF {
            self.recovery.saw_load_removed();
        }
    }

    #[inline(never)]
    fn decide(&mut self, now: Instant, sample: Option<Current>, snapshot: Option<&Snapshot>) {
        let mut readings = match snapshot {
            Some(snapshot) => self.read(snapshot),
            None => Readings::new(),
        };
        if let Some(current) = sample {
            readings = readings.with_current(current);
        }
        if let Some(temperature) = self.fet_temperature(now) {
            readings = readings.with_fet_temperature(temperature);
        }
        let trips = self.front_end.trips();
        // In manual mode a chip's fault stays until the host clears it.
        let kept = if self.manual.is_some() { trips } else { Faults::empty() };
        readings = readings.with_chip_trips(trips).with_recovery_held(self.recovery.held() | kept);
        if self.manual.is_some() {
            self.balancer.stop(now);
        } else {
            let (balancer, chosen) = (&mut self.balancer, &mut self.balancing);
            self.front_end.plan_balancing(balancer, (now, &readings), snapshot, chosen);
        }
        if let (Some(fast), Some(mean)) = (self.board.current(), self.current) {
            readings = readings.with_current(if fast.abs() > mean.abs() { fast } else { mean });
        }
        self.protect(now, &readings);
    }

    #[inline(never)]
    fn fet_temperature(&mut self, now: Instant) -> Option<Temperature> {
        let temperature = self.board.fet_temperature(now)?;
        self.recovery.saw_fets_at(temperature, self.config);
        self.status.set_fet_temperature(Some(temperature));
        Some(temperature)
    }

    #[inline(never)]
    fn read(&mut self, snapshot: &Snapshot) -> Readings {
        let thermistor = |index| snapshot.thermistor(index, &NTC_103AT).ok();
        let temperatures = [thermistor(0), thermistor(1)];
        self.status.set_thermistors(temperatures);
        let pack = self.board.pack_voltage().or(snapshot.pack_voltage().ok());
        front_end::with_voltages(Readings::new(), snapshot, pack).with_temperatures(temperatures)
    }

    #[inline(never)]
    fn protect(&mut self, now: Instant, readings: &Readings) {
        let before = self.decision().faults;
        let decision = self.protector.step(now, readings);
        self.recovery.follow(decision.faults - before, self.config);
        self.front_end.clear(decision.clear);
        if decision.faults.contains(Faults::NO_FET_DATA) {
            self.status.set_fet_temperature(None);
        }
    }

    fn act(&mut self, now: Instant) -> Result<(), Error<I::Error>> {
        let decision = self.decision();
        let charge = decision.charge && !self.recovery.awaits_load_removal();
        let mut fets = Fets { charge, discharge: decision.discharge };
        let mut applied = Ok(());
        if let Some(manual) = &mut self.manual {
            if manual.must_apply && self.front_end.is_configured() {
                applied = manual
                    .apply(&mut self.front_end.monitor, now)
                    .map(|cells| self.balancing = cells);
            }
            // As in the chip's own register, a trip clears the host's FET bit.
            manual.fets = manual.fets & self.front_end.latched().allowed_fets();
            let is_guarded = self.config.guards_manual_mode;
            fets = if is_guarded { fets & manual.fets } else { manual.fets };
            if (is_guarded && !decision.discharge)
                || manual.host_silence > self.config.manual_balancing_limit
            {
                self.balancing = CellSet::EMPTY;
            }
        }
        applied.and(self.front_end.drive(fets, self.balancing))
    }

    #[inline(never)]
    fn serve_host(&mut self, elapsed: Millis) {
        if let Some(manual) = &mut self.manual {
            manual.host_silence += elapsed;
        }
        if let Some(command) = self.host.receive() {
            self.obey(command);
        }
        if self.reporting.is_due(elapsed) && self.host.is_idle() {
            self.complete_status();
            self.host.start_frame();
        }
        if !self.host.is_idle() {
            self.host.send(&self.status);
            if self.host.is_idle() {
                self.status.set_i2c_error(self.front_end.is_failing());
            }
        }
    }

    fn obey(&mut self, command: Command) {
        match (command.mode(), &mut self.manual) {
            (Some(Mode::Manual(registers)), Some(manual)) => manual.registers = registers,
            (Some(Mode::Manual(registers)), None) => {
                self.manual = Some(Manual::new(registers, self.fets().unwrap_or(Fets::OFF)));
                self.balancing = CellSet::EMPTY;
            }
            (Some(Mode::Auto), Some(_)) => {
                self.manual = None;
                self.front_end.forget();
            }
            _ => {}
        }
        if let Some(manual) = &mut self.manual {
            manual.must_apply |= command.applies();
            manual.host_silence = Millis::ZERO;
        }
        if command.clears_faults() {
            self.clear_faults();
        }
        if command.clears_total() {
            (self.counted, self.gaps) = (0, 0);
        }
    }

    fn complete_status(&mut self) {
        if self.manual.is_some() {
            let ready = self.status.sys_stat() & SysStat::CC_READY;
            self.status
                .set_sys_stat(ready | SysStat::from_bits_retain(self.front_end.latched().bits()));
        } else {
            self.status.set_faults(FaultSummary::from(self.decision().faults));
        }
        self.status.set_milliamp_seconds(self.milliamp_seconds());
        let cells = self.front_end.balancing().unwrap_or(self.balancing);
        self.status.set_balancing(cells);
        let burst = self.balancer.burst_time();
        let times = [0x01F, 0x3E0]
            .map(|group| if cells.bits() & group != 0 { burst } else { Millis::ZERO });
        self.status.set_times(self.balancer.idle_time(), times);
    }

    fn milliamp_seconds(&self) -> i32 {
        // One count is 8.44 µV for 250 ms.
        let shunt = self.config.monitor.shunt().microohms();
        let magnitude = scale(self.counted.unsigned_abs(), 2_110, shunt).unwrap_or(u32::MAX);
        i32::try_from(magnitude).unwrap_or(i32::MAX) * self.counted.signum()
    }

    fn is_charging(&self) -> bool {
        self.current().is_some_and(|current| current > CHARGING)
    }

    fn is_empty(&self) -> bool {
        let is_in_charge = self.manual.is_none() && self.front_end.is_configured();
        is_in_charge && self.decision().faults.contains(Faults::UNDERVOLTAGE) && !self.is_charging()
    }
}

/// One for each 25 %, counted because a Cortex-M0 has no divider.
fn lit_leds(level: u8) -> usize {
    [25, 50, 75, 100].iter().filter(|&&step| level >= step).count()
}

/// TI's gauge, in percent.
fn level(pack: Voltage) -> u8 {
    match pack.microvolts() {
        ..32_000_000 => 0,
        32_000_000..=34_000_000 => 25,
        34_000_001..=36_000_000 => 50,
        36_000_001..=38_000_000 => 75,
        _ => 100,
    }
}
