//! Calibration against a reference instrument.

use super::{DelayNs, Gauge, I2c, flavor};
use crate::calibration::{Measure, SAMPLES, Samples, correction};
use crate::command::register;
use crate::flash::{Change, float, parameter};
use crate::subcommand::action;
use crate::{
    Access, Calibrated, CalibrationError, ControlStatus, Current, Error, Firmware,
    PackConfiguration, Temperature, Voltage, scale,
};

/// More than any offset explains, in the gauge's own milliamps.
const IDLE_MA: i32 = 100;

#[flavor]
impl<B: I2c, D: DelayNs> Gauge<B, D> {
    /// Corrects Voltage Divider so that the gauge reads `actual`, the steady voltage of the pack.
    pub async fn calibrate_voltage(
        &mut self,
        actual: Voltage,
    ) -> Result<Calibrated<Voltage>, Error<B::Error>> {
        let firmware = self.prepare().await?;
        let scale = self.scale().await?;
        let divider = self.stored(parameter::VOLTAGE_DIVIDER, firmware).await?;
        let before = self.sample(Measure::Voltage, firmware).await?;
        let wanted = scale.raw_voltage(actual);
        let (numerator, denominator) = correction(wanted, before)?;
        let divider = u32::from(divider)
            .checked_mul(numerator)
            .and_then(|product| product.saturating_add(denominator / 2).checked_div(denominator))
            .and_then(|divider| u16::try_from(divider).ok())
            .ok_or(CalibrationError::OutOfReach)?;
        let change = parameter::VOLTAGE_DIVIDER.to(divider);
        let after = self.correct(&[change], Measure::Voltage, wanted, firmware).await?;
        Ok(Calibrated { before: scale.voltage(before as u16), after: scale.voltage(after as u16) })
    }

    /// Corrects CC Gain and CC Delta so that the gauge reads `actual`, a steady current that is
    /// negative in discharge. Calibrate the offsets first.
    pub async fn calibrate_current(
        &mut self,
        actual: Current,
    ) -> Result<Calibrated<Current>, Error<B::Error>> {
        let firmware = self.prepare().await?;
        let scale = self.scale().await?;
        let gain = self.stored(parameter::CC_GAIN, firmware).await?;
        let delta = self.stored(parameter::CC_DELTA, firmware).await?;
        let before = self.sample(Measure::Current, firmware).await?;
        let wanted = scale.raw_current(actual);
        let (numerator, denominator) = correction(wanted, before)?;
        let changes = [
            parameter::CC_GAIN.to(float::scaled(gain, numerator, denominator)),
            parameter::CC_DELTA.to(float::scaled(delta, numerator, denominator)).beyond_range(),
        ];
        let after = self.correct(&changes, Measure::Current, wanted, firmware).await?;
        Ok(Calibrated { before: scale.current(before as u16), after: scale.current(after as u16) })
    }

    /// Corrects the offset of the sensor in use, by at most 12.7 °C in all, so that the gauge
    /// reads `actual`.
    pub async fn calibrate_temperature(
        &mut self,
        actual: Temperature,
    ) -> Result<Calibrated<Temperature>, Error<B::Error>> {
        let firmware = self.prepare().await?;
        let external = self.pack_configuration().await?.contains(PackConfiguration::TEMPS);
        let field = if external { parameter::EXT_TEMP_OFFSET } else { parameter::INT_TEMP_OFFSET };
        let offset = self.stored(field, firmware).await?;
        let before = self.sample(Measure::Temperature, firmware).await?;
        let wanted = scale::raw_temperature(actual);
        let offset = i8::try_from(i32::from(offset) + wanted - before)
            .map_err(|_| CalibrationError::OutOfReach)?;
        let after =
            self.correct(&[field.to(offset)], Measure::Temperature, wanted, firmware).await?;
        Ok(Calibrated {
            before: scale::temperature(before as u16),
            after: scale::temperature(after as u16),
        })
    }

    pub(super) async fn require_no_current(&mut self) -> Result<(), Error<B::Error>> {
        let firmware = self.prepare().await?;
        if self.sample(Measure::Current, firmware).await?.abs() > IDLE_MA {
            return Err(CalibrationError::CurrentFlows.into());
        }
        Ok(())
    }

    /// Sees to it that readings are fresh and follow the stored values.
    async fn prepare(&mut self) -> Result<Firmware, Error<B::Error>> {
        let firmware = self.open(Access::Unsealed).await?;
        parameter::CC_GAIN.field.locate(firmware)?;
        // Asleep, the gauge measures only every 20 s.
        let asleep = ControlStatus::SLEEP | ControlStatus::FULLSLEEP;
        if self.known.reset_due || self.control_status().await?.intersects(asleep) {
            self.restart().await?;
            self.require(Access::Unsealed).await?;
        }
        Ok(firmware)
    }

    /// Writes a correction, and returns the reading that results.
    async fn correct(
        &mut self,
        changes: &[Change],
        measure: Measure,
        wanted: i32,
        firmware: Firmware,
    ) -> Result<i32, Error<B::Error>> {
        self.write_in_order(&changes, firmware).await?;
        let after = self.sample(measure, firmware).await?;
        if measure.agree(after, wanted) {
            Ok(after)
        } else {
            Err(CalibrationError::Unconfirmed.into())
        }
    }

    async fn sample(
        &mut self,
        measure: Measure,
        firmware: Firmware,
    ) -> Result<i32, Error<B::Error>> {
        let mut samples = Samples::NONE;
        for _ in 0..SAMPLES {
            self.delay.delay_ms(1000).await;
            let raw = match (measure, firmware) {
                (Measure::Voltage, _) => self.word(register::VOLTAGE).await?,
                (Measure::Temperature, _) => self.word(register::TEMPERATURE).await?,
                (_, Firmware::Original) => self.ask(action::ORIGINAL_CURRENT, 2).await?,
                _ => self.word(register::CURRENT).await?,
            };
            samples.add(match measure {
                Measure::Current => (raw as i16).into(),
                _ if raw == 0 => return Err(Error::NotReady),
                _ => raw.into(),
            });
        }
        Ok(samples.steady_mean(measure)?)
    }
}
