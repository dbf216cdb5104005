//! The AUX ADC. Each call starts it on the input wanted, and leaves it running.

use super::running::{CONTINUOUS, FIRST_RESULTS, GO};
use super::{Chain, Link, flavor};
use crate::bq79616::registers::{
    AdcCtrl2, AdcCtrl3, AdcStat1, DevStat, Dietemp2, OtutCtrl, OvuvCtrl,
};
use crate::bq79616::{AuxInput, convert};
use crate::registers::{Register, pick};
use crate::{Bq79616, Conflict, Error, Invalid, Micros, Readings, Target, Temperature, Voltage};

/// The longest settling time, and a round.
pub(super) const AUX_CELL_MICROS: u32 = 4_300 + 192;
const SINGLE_CHANNEL: u8 = 3;

/// ADC_CTRL2 and ADC_CTRL3 for running continuously, where 0 selects all cells or pins in turn.
const fn selecting(cell: u8, pin: u8) -> [u8; 2] {
    [cell, AdcCtrl3::AUX_GPIO_SEL.place(pin) | CONTINUOUS]
}

#[flavor]
impl<L: Link<Chip = Bq79616>, const N: usize> Chain<L, Bq79616, N> {
    /// Measures each monitor's whole module, which takes about 2 ms.
    pub async fn module_voltages(&mut self) -> Result<Readings<Voltage, N>, Error<L::Error>> {
        self.aux_voltages(Target::All, AuxInput::Module).await
    }

    /// Measures the second die temperature, which takes about 2 ms.
    pub async fn aux_die_temperatures(
        &mut self,
    ) -> Result<Readings<Temperature, N>, Error<L::Error>> {
        let codes = self.convert_aux(Target::All, AuxInput::Module, Dietemp2::ADDRESS).await?;
        Ok(Readings::from_fn(codes.len(), |device| convert::die_temperature(codes.device(device)?)))
    }

    /// Measures one input with the AUX ADC, which takes about 2 ms, or 10 ms for a cell or a DAC.
    ///
    /// For those, balancing pauses. For a DAC its protector watches only one channel meanwhile.
    pub async fn aux_voltages(
        &mut self,
        target: impl Into<Target>,
        input: AuxInput,
    ) -> Result<Readings<Voltage, N>, Error<L::Error>> {
        let target = target.into();
        self.reachable(target)?;
        let lacking = self.states(target).find(|(_, monitor)| match input {
            AuxInput::Cell(cell) => {
                cell >= if monitor.is_configured { monitor.cells.into() } else { 16 }
            }
            AuxInput::Gpio(pin) => pin >= 8,
            _ => false,
        });
        if let Some((device, _)) = lacking {
            return Err(Error::NoSuchChannel { device: device as u8 });
        }
        let lock = match input {
            AuxInput::OvervoltageLimit | AuxInput::UndervoltageLimit => {
                Some((OvuvCtrl::ADDRESS, 0))
            }
            AuxInput::BalancingDoneDac => {
                Some((OvuvCtrl::ADDRESS, OvuvCtrl::VCBDONE_THR_LOCK.mask()))
            }
            AuxInput::OvertemperatureDac | AuxInput::UndertemperatureDac => {
                self.configured(target)?;
                // It must rest on a pin with a thermistor, or it would trip.
                let pins =
                    self.states(target).fold(0xFF, |pins, (_, it)| pins & it.pins_to_watch());
                if pins == 0 {
                    return Err(Error::Conflict(Conflict::NoProtectedPin));
                }
                Some((OtutCtrl::ADDRESS, OtutCtrl::OTUT_LOCK.place(pins.trailing_zeros() as u8)))
            }
            _ => None,
        };
        let codes = if lock.is_some() || matches!(input, AuxInput::Cell(_)) {
            self.prepare_test(target).await?;
            let codes = self.convert_aux_as_test(target, input, lock).await;
            self.end_test(target, codes).await?
        } else {
            self.convert_aux(target, input, input.register()).await?
        };
        Ok(Readings::from_fn(codes.len(), |device| match input {
            AuxInput::Gpio(pin) if self.monitor(device).gpios.analog() >> pin & 1 == 0 => {
                codes.device(device).and(Err(Invalid::NotMeasured))
            }
            _ => input.voltage(codes.device(device)?),
        }))
    }

    /// Stops the AUX ADC to save power. Module balancing needs it to see its end voltage.
    pub async fn stop_aux_adc(&mut self, target: impl Into<Target>) -> Result<(), Error<L::Error>> {
        self.set(target.into(), AdcCtrl3::ADDRESS, &[GO], !GO).await
    }

    /// Starts the AUX ADC afresh on all cells and pins.
    pub(super) async fn restart_aux_adc(&mut self, target: Target) -> Result<(), Error<L::Error>> {
        self.stop_aux_adc(target).await?;
        let [cell, control] = selecting(0, 0);
        self.set(target, AdcCtrl2::ADDRESS, &[cell, control | GO], !GO).await
    }

    async fn convert_aux_as_test(
        &mut self,
        target: Target,
        input: AuxInput,
        lock: Option<(u16, u8)>,
    ) -> Result<Readings<i16, N>, Error<L::Error>> {
        self.begin_test(target).await?;
        if let Some((register, channel)) = lock {
            self.set(target, register, &[channel | GO | SINGLE_CHANNEL], !GO).await?;
        }
        self.convert_aux(target, input, input.register()).await
    }

    /// Judges each monitor alone, so that a silent one spoils no other's reading.
    async fn convert_aux(
        &mut self,
        target: Target,
        input: AuxInput,
        register: u16,
    ) -> Result<Readings<i16, N>, Error<L::Error>> {
        let (selection, ready, settling) = match input {
            AuxInput::Cell(cell) => {
                (selecting(cell as u8 + 2, 0), AdcStat1::DRDY_AUX_CELL, AUX_CELL_MICROS)
            }
            AuxInput::BusBar => (selecting(1, 0), AdcStat1::DRDY_AUX_CELL, AUX_CELL_MICROS),
            AuxInput::Gpio(pin) => (selecting(0, pin as u8 + 1), AdcStat1::DRDY_AUX_GPIO, 0),
            _ => (selecting(0, 0), AdcStat1::DRDY_AUX_MISC, 0),
        };
        self.send(target, AdcCtrl2::ADDRESS, &[selection[0], selection[1] | GO]).await?;
        self.wait(Micros(FIRST_RESULTS.0 + settling)).await;
        let selected = self.collect::<2>(target, AdcCtrl2::ADDRESS, 2).await?;
        let states = self.collect::<6>(target, AdcStat1::ADDRESS, 6).await?;
        let codes = self.collect::<2>(target, register, 2).await?;
        Ok(Readings::from_fn(codes.len(), |device| {
            if target != Target::All && !self.includes(target, device) {
                return Err(Invalid::NotMeasured);
            }
            let answers =
                selected.device(device).zip(states.device(device)).zip(codes.device(device));
            let ((selected, state), code) = answers.ok_or(Invalid::NoAnswer)?;
            let runs = pick(state, AdcStat1::ADDRESS)
                .is_some_and(|it: DevStat| it.is_set(DevStat::AUX_RUN));
            if !self.monitor(device).is_configured {
                Err(Invalid::NotConfigured)
            } else if *selected != selection || !runs {
                Err(Invalid::NotMeasured)
            } else if !AdcStat1(state[0]).is_set(ready) {
                Err(Invalid::NoResult)
            } else {
                Ok(i16::from_be_bytes(*code))
            }
        }))
    }
}
