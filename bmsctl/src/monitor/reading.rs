//! What every source is reduced to.

use std::fmt::{self, Display};

use bms_units::{Temperature, Voltage};
use bq769x0::Fets;

/// A measurement in volts, amperes or degrees Celsius, or the reason why there is none.
pub type Value = Result<f64, String>;

/// A pack at one moment. `None` is something that the source does not tell.
pub struct Reading {
    /// From the bottom up.
    pub cells: Vec<Value>,
    /// The indices of the cells being balanced.
    pub balancing: Vec<usize>,
    pub pack: Value,
    /// Charging is positive.
    pub current: Option<Value>,
    /// The coulomb total in ampere-hours.
    pub charge: Option<f64>,
    /// The same sensors in each reading of a source.
    pub temperatures: Vec<(String, Value)>,
    pub fets: Option<Fets>,
    pub faults: Vec<String>,
}

/// A voltage as a value.
pub fn volts(voltage: Result<Voltage, impl Display>) -> Value {
    from_millionths(voltage.map(Voltage::microvolts))
}

/// A temperature as a value.
pub fn celsius(temperature: Result<Temperature, impl Display>) -> Value {
    from_millionths(temperature.map(Temperature::microcelsius))
}

/// Millionths of a unit as a value.
pub fn from_millionths(value: Result<i32, impl Display>) -> Value {
    value.map(|it| f64::from(it) / 1e6).map_err(|cause| cause.to_string())
}

/// A flag's name, such as `SHORT_CIRCUIT`, in plain words.
pub fn words<T>((name, _): (&str, T)) -> String {
    name.to_lowercase().replace('_', " ")
}

/// The lowest and the highest valid value, each with its index.
pub fn extremes<'a>(values: impl IntoIterator<Item = &'a Value>) -> Option<[(usize, f64); 2]> {
    let valid = values.into_iter().enumerate().filter_map(|(k, it)| Some((k, *it.as_ref().ok()?)));
    valid.fold(None, |found, new| {
        let [low, high] = found.unwrap_or([new; 2]);
        Some([if new.1 < low.1 { new } else { low }, if new.1 > high.1 { new } else { high }])
    })
}

fn show(value: &Value, decimals: usize, unit: &str) -> String {
    value.as_ref().map_or("--".into(), |it| format!("{it:.decimals$} {unit}"))
}

impl Reading {
    /// Voltage, current, coulomb total and FETs.
    pub fn pack_text(&self) -> String {
        let state = |is_on| if is_on { "on" } else { "off" };
        let fets = |it: Fets| format!("CHG {}, DSG {}", state(it.charge), state(it.discharge));
        let parts = [
            Some(show(&self.pack, 1, "V")),
            self.current.as_ref().map(|it| show(it, 2, "A")),
            self.charge.map(|it| format!("{it:+.3} Ah")),
            self.fets.map(fets),
        ];
        parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
    }

    /// The lowest and the highest cell.
    pub fn cells_text(&self) -> String {
        extremes(&self.cells).map_or("--".into(), |[(low, least), (high, most)]| {
            let (low, high, spread) = (low + 1, high + 1, (most - least) * 1e3);
            format!(
                "lowest {least:.3} V (cell {low}), highest {most:.3} V (cell {high}), \
                 spread {spread:.0} mV"
            )
        })
    }

    /// How many cells have no value, and the first one's reason.
    pub fn invalid_text(&self) -> Option<String> {
        let mut invalid =
            (1..).zip(&self.cells).filter_map(|(k, it)| Some((k, it.as_ref().err()?)));
        let (number, cause): (usize, _) = invalid.next()?;
        Some(format!("{} of {} (cell {number}: {cause})", invalid.count() + 1, self.cells.len()))
    }

    /// Each sensor, or the coldest and the hottest of many.
    pub fn temperatures_text(&self) -> String {
        let all = &self.temperatures;
        let named = |(name, value): &(String, Value)| format!("{name} {}", show(value, 1, "°C"));
        if all.len() <= 6 {
            return all.iter().map(named).collect::<Vec<_>>().join(", ");
        }
        let Some([(cold, _), (hot, _)]) = extremes(all.iter().map(|it| &it.1)) else {
            return "--".into();
        };
        let text = format!("coldest {}, hottest {}", named(&all[cold]), named(&all[hot]));
        match all.iter().filter(|it| it.1.is_err()).count() {
            0 => text,
            invalid => format!("{text}, {invalid} invalid"),
        }
    }

    /// The faults, or `none`.
    pub fn faults_text(&self) -> String {
        or_none(self.faults.join(", "))
    }

    /// The numbers of the cells being balanced, or `none`.
    pub fn balancing_text(&self) -> String {
        let numbers: Vec<_> = self.balancing.iter().map(|cell| (cell + 1).to_string()).collect();
        or_none(numbers.join(" "))
    }
}

fn or_none(text: String) -> String {
    if text.is_empty() { "none".into() } else { text }
}

impl Display for Reading {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "pack {} | {} cells: {}", self.pack_text(), self.cells.len(), self.cells_text())?;
        if let Some(invalid) = self.invalid_text() {
            write!(f, " | invalid: {invalid}")?;
        }
        write!(f, " | {} | balancing: {}", self.temperatures_text(), self.balancing_text())?;
        write!(f, " | faults: {}", self.faults_text())
    }
}
