//! Every parameter by name, for tools. None of this is linked unless it is used.
//!
//! ```
//! use bq34z100::flash::{Value, catalog};
//!
//! let row = catalog::find("Configuration", "Safety", "OT Chg").unwrap();
//! assert_eq!(row.unit(), "0.1°C");
//! assert_eq!(row.parse("55.0", "°C")?.value(), Value::Integer(550));
//! # Ok::<(), bq34z100::flash::ParameterError>(())
//! ```

use super::{Change, Date, Field, Hazard, Id, Kind, ParameterError, Place, Text, Value, parameter};
use crate::Firmware;

/// The units that TI's table gives to stored values that are in another.
const MISPRINTED: [(Id, &str); 4] = [
    (parameter::MIN_TAPER_CAPACITY.id(), "mAh"),
    (parameter::QMAX_MAX_DELTA_PERCENT.id(), "mAh"),
    (parameter::AVG_P_LAST_RUN.id(), "mWh"),
    (parameter::VOLTAGE_DIVIDER.id(), "mV"),
];

/// All parameters, in the order of TI's table (SLUUBW5A).
pub fn all() -> &'static [Description] {
    parameter::CATALOG
}

/// The parameter of that class, subclass and name, in any case. A name alone can be ambiguous.
pub fn find(class: &str, subclass: &str, name: &str) -> Option<&'static Description> {
    all().iter().find(|row| {
        [(row.class, class), (row.subclass, subclass), (row.name, name)]
            .iter()
            .all(|(ours, theirs)| ours.eq_ignore_ascii_case(theirs))
    })
}

/// The parameter that an error speaks of.
pub fn by_id(id: Id) -> Option<&'static Description> {
    all().iter().find(|row| row.id() == id)
}

/// One parameter.
#[derive(Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Description {
    pub(crate) field: &'static Field,
    pub(super) class: &'static str,
    pub(super) subclass: &'static str,
    pub(super) name: &'static str,
    pub(super) unit: &'static str,
}

impl Description {
    /// What errors know it by.
    pub const fn id(&self) -> Id {
        self.field.id
    }

    /// The name of its class.
    pub const fn class(&self) -> &'static str {
        self.class
    }

    /// The name of its subclass.
    pub const fn subclass(&self) -> &'static str {
        self.subclass
    }

    /// Its name.
    pub const fn name(&self) -> &'static str {
        self.name
    }

    /// The unit of the stored value. It is empty for plain numbers and bits. `mWh/cWh` depends on
    /// the firmware and on Design Energy Scale, and [`parse`](Self::parse) converts neither.
    pub const fn unit(&self) -> &'static str {
        self.unit
    }

    /// How its bytes are read.
    pub const fn kind(&self) -> Kind {
        self.field.kind
    }

    /// Its lowest and highest value. Text has none: it holds one character less than its size.
    pub fn range(&self) -> Option<(Value, Value)> {
        let Field { min, max, .. } = *self.field;
        match self.kind() {
            Kind::Text => None,
            Kind::Float => {
                Some((Value::Float(f32::from_bits(min as u32)), Value::Float(f32::from_bits(max))))
            }
            _ => Some((Value::Integer(min.into()), Value::Integer(max.into()))),
        }
    }

    /// Where `firmware` keeps it, if that is known.
    pub fn place(&self, firmware: Firmware) -> Option<Place> {
        self.field.locate(firmware).ok()
    }

    /// Why it needs care, if it does.
    pub fn hazard(&self) -> Option<Hazard> {
        self.field.hazard()
    }

    /// A change to `value`, for `Gauge::write_all`, which checks it.
    ///
    /// CC Delta may be beyond TI's range, which would rule out shunts below 4.8 mΩ.
    pub fn to(&self, value: Value) -> Change {
        let change = Change::new(self.field, value);
        if self.id() == parameter::CC_DELTA.id() { change.beyond_range() } else { change }
    }

    /// A change to the value that `text` gives in `unit`: the parameter's own [`unit`](Self::unit),
    /// or the one that bqStudio shows and exports to a `.gg.csv`.
    ///
    /// Hex parameters are always read as hex, with or without `0x`. A date is `2017-10-27`. A value
    /// between two steps, or in any other unit, is refused.
    ///
    /// TI's table gives the wrong unit for Min Taper Capacity, Qmax Max Delta %, Avg P Last Run and
    /// Voltage Divider. A number in that unit is taken as the stored value.
    pub fn parse(&self, text: &str, unit: &str) -> Result<Change, ParameterError> {
        let is = |names: &[&str]| names.iter().any(|name| name.eq_ignore_ascii_case(unit));
        let plain = ["", "-", "num", "count", "counts", "hex", "flag", "flags"];
        let own = is(&[self.unit])
            || self.unit.split('/').any(|name| is(&[name]))
            || matches!(self.unit, "" | "date") && is(&plain)
            || self.unit == "s" && is(&["sec", "seconds"])
            || self.unit == "mΩ" && is(&["mohm"]);
        let milliohms = is(&["mΩ", "mohm", "mohms"]);
        let number = text.trim();
        let float =
            |convert: fn(f64) -> f64| number.parse().ok().map(|x| Value::Float(convert(x) as f32));
        let value = match (self.kind(), self.unit) {
            (Kind::Text, _) => Text::new(text).map(Value::Text),
            (Kind::Hex, _) => {
                let digits = number.strip_prefix("0x").unwrap_or(number);
                let bits = unsigned(digits).and_then(|it| u32::from_str_radix(it, 16).ok());
                bits.map(|bits| Value::Integer(bits.into()))
            }
            (Kind::Float, _) if own => number.parse().ok().map(Value::Float),
            _ if milliohms && self.id() == parameter::CC_GAIN.id() => float(|x| 4.768 / x),
            _ if milliohms && self.id() == parameter::CC_DELTA.id() => float(|x| 5_677_445.0 / x),
            (_, "date") if number.contains('-') => date(number),
            _ if own => fixed(number, 1, 1),
            (_, "°C") if is(&["degC"]) => fixed(number, 1, 1),
            (_, "0.1°C") if is(&["°C", "degC"]) => fixed(number, 10, 1),
            (_, "0.01%") if is(&["%"]) => fixed(number, 100, 1),
            (_, "20mV") if is(&["mV"]) => fixed(number, 1, 20),
            _ if MISPRINTED.contains(&(self.id(), unit)) => fixed(number, 1, 1),
            _ => return Err(ParameterError::UnknownUnit(self.id())),
        };
        value.map(|value| self.to(value)).ok_or(ParameterError::WrongKind(self.id()))
    }
}

/// A decimal number times `numerator ÷ denominator`, if that is whole.
fn fixed(text: &str, numerator: i64, mut denominator: i64) -> Option<Value> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    let mut value: i64 = whole.parse::<i64>().ok()?.checked_abs()?;
    for digit in fraction.chars() {
        value = value.checked_mul(10)?.checked_add(digit.to_digit(10)?.into())?;
        denominator = denominator.checked_mul(10)?;
    }
    let value = value.checked_mul(if whole.starts_with('-') { -numerator } else { numerator })?;
    (value.checked_rem(denominator)? == 0)
        .then_some(Value::Integer(value.checked_div(denominator)?))
}

/// Rust's parsers take a plus sign, which has no place in hex or in a date.
fn unsigned(text: &str) -> Option<&str> {
    (!text.contains('+')).then_some(text)
}

fn date(text: &str) -> Option<Value> {
    let (year, rest) = unsigned(text)?.split_once('-')?;
    let (month, day) = rest.split_once('-')?;
    let date = Date::new(year.parse().ok()?, month.parse().ok()?, day.parse().ok()?)?;
    Some(Value::Integer(date.bits().into()))
}
