//! Setting the gauge up for a pack.

use super::{DelayNs, Gauge, I2c, flavor};
use crate::flash::parameter;
use crate::plan::{Found, Plan};
use crate::{Access, Config, Configured, Error};

#[flavor]
impl<B: I2c, D: DelayNs> Gauge<B, D> {
    /// Sets the gauge up for a pack, in the order of [`write_all`](Self::write_all), and takes
    /// over the configuration's scale. It neither seals the gauge nor starts learning.
    ///
    /// It can be repeated. On a gauge already set up for this pack it writes nothing, and
    /// calibration and learned data stay unless `config` asks otherwise. If they contradict
    /// `config`, nothing is written and the error says so. A run that was cut short is finished
    /// by the next.
    pub async fn configure(&mut self, config: &Config) -> Result<Configured, Error<B::Error>> {
        config.check()?;
        let firmware = self.open(Access::Unsealed).await?;
        let found = Found {
            firmware,
            wiring: self.wiring(firmware).await?,
            scale: self.stored_scale(firmware).await?,
            pack_configuration: self.stored(parameter::PACK_CONFIGURATION, firmware).await?,
            capacity: self.stored(parameter::DESIGN_CAPACITY, firmware).await?,
            energy: self.stored(parameter::DESIGN_ENERGY, firmware).await?,
            gain: self.stored(parameter::CC_GAIN, firmware).await?,
            update_status: self.stored(parameter::UPDATE_STATUS, firmware).await?,
        };
        let plan = Plan::new(config, found)?;
        let changed = self.write_in_order(&plan, firmware).await?;
        self.given_scale = Some(config.scale());
        Ok(plan.outcome(changed))
    }
}
