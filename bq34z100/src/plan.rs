//! From a pack's description and the gauge's present state to the parameters to write.

use crate::flash::lock::Wiring;
use crate::flash::parameter::*;
use crate::flash::{Change, Changes, float};
use crate::{Config, ConfigError, Configured, Firmware, LearnedStatus, PackConfiguration, Scale};

/// What the gauge holds before it is configured.
pub(crate) struct Found {
    pub firmware: Firmware,
    pub wiring: Wiring,
    pub scale: Scale,
    pub pack_configuration: u16,
    pub capacity: i16,
    pub energy: i16,
    pub gain: f32,
    pub update_status: u8,
}

/// Values are the gauge's, after scaling. `Config::check` has seen to it that they fit.
pub(crate) struct Plan<'a> {
    config: &'a Config,
    found: Found,
    wiring: Wiring,
    capacity: u32,
    /// Design Energy and its scale, unless this firmware cannot hold them.
    energy: Option<(i16, u8)>,
    gains: (f32, f32),
    same_pack: bool,
    keep_divider: bool,
    keep_gains: bool,
    keep_learning: bool,
}

type Put<'a> = &'a mut dyn FnMut(Change);

impl<'a> Plan<'a> {
    pub fn new(config: &'a Config, found: Found) -> Result<Self, ConfigError> {
        let (scale, firmware) = (config.scale(), found.firmware);
        if firmware == Firmware::Original && !config.chemistry.lithium {
            return Err(ConfigError::Chemistry);
        }
        let factors = |scale: Scale| (scale.voltage_factor(), scale.current_factor());
        if factors(found.scale) != (1, 1) && factors(found.scale) != factors(scale) {
            return Err(ConfigError::StoredScale);
        }
        // The -R2 stores the divider per cell.
        let shares = if firmware == Firmware::R2 { config.cells } else { scale.voltage_factor() };
        let wiring = Wiring {
            external: config.divider.external,
            cells: config.cells / scale.voltage_factor().max(1),
            divider: divided(config.divider.permille, shares) as u16,
        };
        let capacity = config.capacity_mah / u32::from(scale.current_factor().max(1));
        let energy = match (firmware, capacity * config.scaled_nominal_mv() / 1000) {
            (Firmware::Original | Firmware::G1, energy @ ..=32_767) => Some((energy as i16, 1)),
            (Firmware::Original, _) => None,
            (_, energy) => Some(((energy / 10) as i16, 10)),
        };
        let gains = float::gains(config.shunt.microohms() * u32::from(scale.current_factor()));

        let same_board =
            (found.wiring.external, found.wiring.cells) == (wiring.external, wiring.cells);
        let same_capacity = found.capacity == capacity as i16;
        let same_pack =
            same_board && same_capacity && energy.is_none_or(|(energy, _)| energy == found.energy);
        // On a gauge set up for another pack, only a value this close can be a calibration.
        let percent = if same_pack { 25 } else { 5 };
        let may_keep = same_board && !config.reset_calibration;
        let divider = u32::from(wiring.divider);
        let keep_divider =
            may_keep && divider.abs_diff(found.wiring.divider.into()) * 100 <= divider * percent;
        let bound = |percent| float::scaled(gains.0, percent, 100).to_bits();
        let keep_gains = may_keep
            && (bound(100 - percent)..=bound(100 + percent)).contains(&found.gain.to_bits());
        if same_pack && may_keep && !(keep_divider && keep_gains) {
            return Err(ConfigError::CalibrationDiffers);
        }
        let learned = LearnedStatus::QMAX | LearnedStatus::QMAX_AND_RA;
        let keep_learning = found.update_status & learned.bits() != 0 && !config.reset_learning;
        if keep_learning && !same_capacity {
            return Err(ConfigError::LearnedOtherPack);
        }
        Ok(Self {
            config,
            found,
            wiring,
            capacity,
            energy,
            gains,
            same_pack,
            keep_divider,
            keep_gains,
            keep_learning,
        })
    }

    pub fn outcome(&self, changed: bool) -> Configured {
        let mut skipped = u8::from(self.energy.is_none());
        self.settings(&mut |change| skipped += u8::from(!change.has_place(self.found.firmware)));
        let nominal = self.found.wiring.divider == self.wiring.divider
            && self.found.gain.to_bits() == self.gains.0.to_bits();
        Configured {
            changed,
            kept_calibration: self.keep_divider && self.keep_gains && !nominal,
            kept_learning: self.keep_learning,
            skipped,
        }
    }

    fn settings(&self, put: Put) {
        self.board(put);
        self.cells(put);
        self.currents(put);
        // Left alone later on, so that they can be tuned.
        if !self.same_pack {
            self.starting_values(put);
        }
        if self.config.reset_learning || !(self.same_pack || self.keep_learning) {
            put(QMAX_CELL_0.to(self.capacity as i16));
            put(CELL_V_AT_CHG_TERM.to(self.config.chemistry.charge_mv as i16));
        }
        if self.config.reset_learning {
            put(UPDATE_STATUS.to(self.found.update_status & LearnedStatus::ENABLED.bits()));
            put(CYCLE_COUNT.to(0));
            put(STATE_CYCLE_COUNT.to(0));
        }
    }

    fn board(&self, put: Put) {
        let mut bits = PackConfiguration::from_bits_retain(self.found.pack_configuration);
        bits.set(PackConfiguration::VOLTSEL, self.wiring.external);
        bits.set(PackConfiguration::SCALED, self.config.scale() != Scale::NONE);
        if let Some(fitted) = self.config.thermistor {
            bits.set(PackConfiguration::TEMPS, fitted);
        }
        put(PACK_CONFIGURATION.to(bits.bits()));
        put(NUMBER_OF_SERIES_CELL.to(self.wiring.cells));
        if !self.keep_divider {
            put(VOLTAGE_DIVIDER.to(self.wiring.divider));
        }
        if !self.keep_gains {
            put(CC_GAIN.to(self.gains.0));
            // TI's range ends at 4.8 mΩ, though its own TIDA-010030 has 2 mΩ.
            put(CC_DELTA.to(self.gains.1).beyond_range());
        }
        let lowest_mv = self.config.chemistry.flash_mv.saturating_mul(self.wiring.cells.into());
        put(FLASH_UPDATE_OK_CELL_VOLT.to(self.wiring.highest_limit(lowest_mv, self.found.firmware)));
    }

    fn cells(&self, put: Put) {
        let chemistry = self.config.chemistry;
        let (charge, empty) = (chemistry.charge_mv, chemistry.empty_mv as i16);
        put(DESIGN_CAPACITY.to(self.capacity as i16));
        if let Some((energy, scale)) = self.energy {
            put(DESIGN_ENERGY.to(energy));
            if self.found.firmware == Firmware::G1 {
                put(DESIGN_ENERGY_SCALE.to(scale));
            }
        }
        if self.found.firmware == Firmware::R2 {
            put(DESIGN_VOLTAGE.to(chemistry.nominal_mv));
        }
        put(CELL_CHARGE_VOLTAGE_T1_T2.to(charge));
        put(CELL_CHARGE_VOLTAGE_T2_T3.to(charge));
        put(CELL_CHARGE_VOLTAGE_T3_T4.to(charge - chemistry.warm_drop_mv));
        put(CELL_TERMINATE_VOLTAGE.to(empty));
        put(CELL_BL_SET_VOLT_THRESHOLD.to(empty));
        put(CELL_BL_CLEAR_VOLT_THRESHOLD.to(empty + 100));
        put(CELL_BH_SET_VOLT_THRESHOLD.to(charge as i16 + 100));
        put(CELL_BH_CLEAR_VOLT_THRESHOLD.to(charge as i16));
    }

    /// In the proportions of TI's defaults, with Quit Current below C/20.
    fn currents(&self, put: Put) {
        let taper = match self.config.taper_ma {
            Some(taper) => divided(taper, self.config.scale().current_factor()),
            None => (self.capacity / 20).min(1000),
        };
        put(TAPER_CURRENT.to(taper as i16));
        put(CHG_CURRENT_THRESHOLD.to((taper * 3 / 4) as i16));
        put(DSG_CURRENT_THRESHOLD.to((taper * 3 / 5) as i16));
        put(QUIT_CURRENT.to((taper * 2 / 5).min(self.capacity / 25) as i16));
    }

    /// TI's defaults, which are for 1000 mAh and no scaling, in proportion.
    fn starting_values(&self, put: Put) {
        let share = |permille: u32| (self.capacity * permille / 1000) as u16;
        let factor = self.config.scale().current_factor();
        put(CC_THRESHOLD.to(share(900).max(100) as i16));
        put(SOH_LOAD_I.to(-(share(400) as i16)));
        put(SOC1_SET_THRESHOLD.to(share(150)));
        put(SOC1_CLEAR_THRESHOLD.to(share(175)));
        put(SOCF_SET_THRESHOLD.to(share(75)));
        put(SOCF_CLEAR_THRESHOLD.to(share(100)));
        put(SLEEP_CURRENT.to(divided(10, factor).max(1) as i16));
        put(DEADBAND.to(divided(5, factor).max(1) as u8));
        put(CELL_BL_SET_VOLT_TIME.to(2));
        if !self.config.chemistry.lithium {
            put(LOAD_SELECT.to(3));
            put(CELL_TERM_V_DELTA.to(100));
        }
    }
}

impl Changes for Plan<'_> {
    fn each(&self, visit: &mut dyn FnMut(&Change)) {
        self.settings(&mut |change| {
            if change.has_place(self.found.firmware) {
                visit(&change);
            }
        });
    }
}

fn divided(value: u32, by: u8) -> u32 {
    let by = u32::from(by.max(1));
    (value + by / 2) / by
}
