//! The one-time-programmable memory.

use super::registers::{OtpCust1Stat, OtpProgStat};

/// One of the two customer pages. Each can be programmed once, and the second overrides the first.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum OtpPage {
    /// Page 1.
    First,
    /// Page 2.
    Second,
}

/// The state of a monitor's OTP.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct OtpStatus(pub(crate) [u8; 3]);

impl OtpStatus {
    /// How the last attempt at programming went.
    pub const fn programming(self) -> OtpProgStat {
        OtpProgStat(self.0[0])
    }

    /// Whether the page can still be programmed.
    pub const fn is_free(self, page: OtpPage) -> bool {
        !self.page(page).is_set(OtpCust1Stat::TRY) && !self.page(page).is_set(OtpCust1Stat::FMTERR)
    }

    /// Whether the page was programmed successfully.
    pub const fn is_programmed(self, page: OtpPage) -> bool {
        let good = OtpCust1Stat(0)
            .with_set(OtpCust1Stat::TRY)
            .with_set(OtpCust1Stat::OVOK)
            .with_set(OtpCust1Stat::UVOK)
            .with_set(OtpCust1Stat::PROGOK);
        self.page(page).0 & good.0 == good.0
    }

    /// Whether the last reset took its settings from the page.
    pub const fn is_loaded(self, page: OtpPage) -> bool {
        self.page(page).is_set(OtpCust1Stat::LOADED)
    }

    /// Both pages' registers have the same fields.
    const fn page(self, page: OtpPage) -> OtpCust1Stat {
        OtpCust1Stat(match page {
            OtpPage::First => self.0[1],
            OtpPage::Second => self.0[2],
        })
    }
}
