//! The thermistors behind each monitor's two 8:1 multiplexers.

use core::ops::Range;

use bms_units::thermistor::{Curve, Divider, NTC_103AT};
use bms_units::{Micros, Ratio, Resistance, Temperature, Voltage};
use bq7961x::blocking::Link;
use bq7961x::bq79616::{GpioMode, Gpios, convert};
use bq7961x::{Bq79616, Error, Target};

use super::{Chain, Config, THERMISTORS};

pub(super) const CHANNELS: u8 = 8;
pub(super) const HUMIDITY_PIN: usize = 7;
const OUTPUT_PINS: Range<usize> = 0..2;
const REFERENCE_CHANNEL: u8 = 7;
const DIVIDER: Divider = Divider::with_pull_up(Resistance::from_ohms(10_000));
/// An output below this is at ground. A thermistor at 110 °C gives 350 mV.
const GROUND: Voltage = Voltage::from_millivolts(200);
/// An output above this is at TSREF. A thermistor at −50 °C gives 97 %.
const AT_REFERENCE: Ratio = Ratio::from_percent(98);
const NO_READING: i16 = i16::MIN;

/// GPIO1 and 2 read, GPIO3 powers, GPIO5 to 7 select, and GPIO8 is the humidity sensor.
pub(super) const fn gpios(channel: u8) -> Gpios {
    use GpioMode::{Analog, High, Off};
    let (a0, a1, a2) = (
        GpioMode::output(channel & 1 != 0),
        GpioMode::output(channel & 2 != 0),
        GpioMode::output(channel & 4 != 0),
    );
    Gpios::new([Analog, Analog, High, Off, a0, a1, a2, Analog])
}

#[derive(Debug, Clone, Copy)]
struct Board {
    centicelsius: [i16; THERMISTORS],
    tsref: Option<Voltage>,
    has_failed: [bool; 2],
}

#[derive(Debug)]
pub(super) struct Thermistors<const N: usize> {
    boards: [Board; N],
    /// The channel whose results the monitors hold.
    settled: Option<u8>,
    /// The chain's count of retries when the channel was selected.
    retries: u32,
}

impl<const N: usize> Thermistors<N> {
    pub(super) const NEW: Self = Self {
        boards: [Board {
            centicelsius: [NO_READING; THERMISTORS],
            tsref: None,
            has_failed: [false; 2],
        }; N],
        settled: None,
        retries: 0,
    };

    pub(super) fn get(&self, device: usize, index: usize) -> Option<Temperature> {
        let value = *self.boards.get(device)?.centicelsius.get(index)?;
        (value != NO_READING).then(|| Temperature::from_millicelsius(10 * i32::from(value)))
    }

    /// Every fitted thermistor.
    pub(super) fn all(&self, config: &Config<N>) -> impl Iterator<Item = Option<Temperature>> {
        let lacks_last = config.has_reference_channel;
        (0..config.layout.devices() * THERMISTORS)
            .filter(move |index| !lacks_last || *index as u8 % CHANNELS != REFERENCE_CHANNEL)
            .map(|index| self.get(index / THERMISTORS, index % THERMISTORS))
    }

    pub(super) fn failed(&self) -> impl Iterator<Item = (usize, usize)> {
        self.boards.iter().enumerate().flat_map(|(device, board)| {
            (0..2)
                .zip(board.has_failed)
                .filter_map(move |(index, has)| has.then_some((device, index)))
        })
    }

    pub(super) fn settled(&self) -> Option<u8> {
        self.settled
    }

    /// Something else has used the pins.
    pub(super) fn unsettle(&mut self) {
        self.settled = None;
    }

    /// Drops every reading.
    pub(super) fn clear(&mut self) {
        self.boards.iter_mut().for_each(|board| board.centicelsius = [NO_READING; THERMISTORS]);
        self.unsettle();
    }

    /// Drops the readings of one channel.
    pub(super) fn discard(&mut self, channel: u8) {
        for board in &mut self.boards {
            let slots = board.centicelsius.iter_mut().skip(channel.into());
            slots.step_by(CHANNELS.into()).for_each(|slot| *slot = NO_READING);
        }
        self.unsettle();
    }

    /// Nothing acknowledges a write, and a read-back would double the traffic. Sent twice, one
    /// spoilt frame does no harm.
    pub(super) fn select<L: Link<Chip = Bq79616>>(
        &mut self,
        chain: &mut Chain<L, N>,
        channel: u8,
    ) -> Result<(), Error<L::Error>> {
        (self.settled, self.retries) = (None, chain.retries());
        chain.write_gpios(Target::All, gpios(channel))?;
        chain.write_gpios(Target::All, gpios(channel))
    }

    /// Waits for results of the selected channel, less the time `spent` since selecting it.
    pub(super) fn settle<L: Link<Chip = Bq79616>>(
        &mut self,
        chain: &mut Chain<L, N>,
        config: &Config<N>,
        channel: u8,
        spent: Micros,
    ) {
        let needed = config.settling_time.0.saturating_add(Bq79616::GPIO_ROUND.0);
        if let Some(rest) = needed.checked_sub(spent.0) {
            chain.wait(Micros(rest));
        }
        self.settled = Some(channel);
    }

    /// Reads the settled channel, and with channel 0 also TSREF.
    pub(super) fn read<L: Link<Chip = Bq79616>>(
        &mut self,
        chain: &mut Chain<L, N>,
        config: &Config<N>,
        channel: u8,
    ) -> Result<(), Error<L::Error>> {
        let mut outputs = self.outputs(chain, channel);
        if outputs.is_ok() && chain.retries() != self.retries {
            // Whatever spoilt a read may also have kept the selection from some monitors.
            outputs = self.sample(chain, config, channel);
        }
        for (device, board) in self.boards.iter_mut().enumerate() {
            let slots = board.centicelsius.iter_mut().skip(channel.into()).step_by(CHANNELS.into());
            for ((pin, slot), has_failed) in slots.enumerate().zip(board.has_failed) {
                let output = outputs.as_ref().ok().and_then(|all| *all.get(device)?.get(pin)?);
                let reading =
                    ratio(output, board.tsref).filter(|_| !has_failed).and_then(temperature);
                *slot =
                    reading.map_or(NO_READING, |it| (it.millicelsius() + 5).div_euclid(10) as i16);
            }
        }
        outputs.map(drop)
    }

    /// Switches TSREF off and on, and marks each multiplexer whose outputs do not follow.
    pub(super) fn test<L: Link<Chip = Bq79616>>(
        &mut self,
        chain: &mut Chain<L, N>,
        config: &Config<N>,
    ) -> Result<(), Error<L::Error>> {
        self.clear();
        let without = chain.set_tsref(false).and_then(|()| {
            self.channels_where(chain, config, |output, _| output.is_some_and(|it| it > GROUND))
        });
        chain.set_tsref(true)?;
        let stayed_up = without?;
        let rose =
            self.channels_where(chain, config, |output, _| output.is_some_and(|it| it > GROUND))?;
        let at_reference = if config.has_reference_channel {
            self.channels_where(chain, config, |output, tsref| {
                ratio(output, tsref) > Some(AT_REFERENCE)
            })?
        } else {
            [[1 << REFERENCE_CHANNEL; 2]; N]
        };
        // With one select line stuck high, the reference also shows on channel 3, 5 or 6.
        const REFERENCE_AND_ALIASES: u8 = 0b1110_1000;
        let masks = stayed_up
            .as_flattened()
            .iter()
            .zip(rose.as_flattened())
            .zip(at_reference.as_flattened());
        let verdicts = self
            .boards
            .iter_mut()
            .take(config.layout.devices())
            .flat_map(|board| &mut board.has_failed);
        for (has_failed, ((&stayed_up, &rose), &at_reference)) in verdicts.zip(masks) {
            let is_addressed = at_reference & REFERENCE_AND_ALIASES == 1 << REFERENCE_CHANNEL;
            *has_failed = stayed_up != 0 || rose == 0 || !is_addressed;
        }
        Ok(())
    }

    /// For each multiplexer, a bit for each channel whose output and TSREF pass `test`.
    fn channels_where<L: Link<Chip = Bq79616>>(
        &mut self,
        chain: &mut Chain<L, N>,
        config: &Config<N>,
        test: fn(Option<Voltage>, Option<Voltage>) -> bool,
    ) -> Result<[[u8; 2]; N], Error<L::Error>> {
        let mut masks = [[0; 2]; N];
        for channel in 0..CHANNELS {
            let outputs = self.sample(chain, config, channel)?;
            for ((masks, outputs), board) in masks.iter_mut().zip(outputs).zip(&self.boards) {
                for (mask, output) in masks.iter_mut().zip(outputs) {
                    *mask |= u8::from(test(output, board.tsref)) << channel;
                }
            }
        }
        Ok(masks)
    }

    fn sample<L: Link<Chip = Bq79616>>(
        &mut self,
        chain: &mut Chain<L, N>,
        config: &Config<N>,
        channel: u8,
    ) -> Result<[[Option<Voltage>; 2]; N], Error<L::Error>> {
        self.select(chain, channel)?;
        self.settle(chain, config, channel, Micros(0));
        self.outputs(chain, channel)
    }

    fn outputs<L: Link<Chip = Bq79616>>(
        &mut self,
        chain: &mut Chain<L, N>,
        channel: u8,
    ) -> Result<[[Option<Voltage>; 2]; N], Error<L::Error>> {
        let readings = if channel == 0 {
            chain.gpios_with_tsref(OUTPUT_PINS)
        } else {
            chain.gpios(OUTPUT_PINS)
        }?;
        if channel == 0 {
            for (device, board) in self.boards.iter_mut().enumerate() {
                board.tsref = readings.tsref(device).ok();
            }
        }
        Ok(core::array::from_fn(|device| [0, 1].map(|pin| readings.voltage(device, pin).ok())))
    }
}

fn ratio(output: Option<Voltage>, tsref: Option<Voltage>) -> Option<Ratio> {
    convert::ratio(output?, tsref?).ok()
}

fn temperature(ratio: Ratio) -> Option<Temperature> {
    NTC_103AT.temperature(DIVIDER.resistance(ratio).ok()?).ok()
}
