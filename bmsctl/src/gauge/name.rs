//! Finding a parameter by what people call it.

use anyhow::{bail, ensure};
use bq34z100::flash::catalog::{self, Description};

use crate::output::printable;

const MOST_CANDIDATES: usize = 12;

pub fn full(row: &Description) -> String {
    format!("{}/{}/{}", row.class(), row.subclass(), row.name())
}

/// The one parameter whose path ends in `name`, or else the one whose path contains it.
pub fn find(name: &str) -> anyhow::Result<&'static Description> {
    let (wanted, shown) = (simplified(name), printable(name));
    ensure!(!wanted.is_empty(), "\"{shown}\" is no parameter's name");
    let rows_where = |fits: &dyn Fn(&str) -> bool| -> Vec<_> {
        catalog::all().iter().filter(|row| fits(&format!("/{}", simplified(&full(row))))).collect()
    };
    let mut rows = rows_where(&|path| path.ends_with(&format!("/{wanted}")));
    if rows.is_empty() {
        rows = rows_where(&|path| path.contains(&wanted));
    }
    match rows[..] {
        [row] => Ok(row),
        [] => bail!("no parameter is called \"{shown}\". The closest are:{}", closest(&wanted)),
        _ => bail!("\"{shown}\" fits {} parameters:{}", rows.len(), list(&rows)),
    }
}

/// Without the case, spaces and punctuation that people type in many ways.
fn simplified(name: &str) -> String {
    name.to_lowercase().chars().filter(|&it| it.is_alphanumeric() || it == '/').collect()
}

/// The names that share the most pairs of letters with `wanted`.
fn closest(wanted: &str) -> String {
    let mut rows: Vec<_> = catalog::all().iter().collect();
    rows.sort_by_cached_key(|row| {
        let name = simplified(row.name());
        let is_shared = |pair: &&[u8]| wanted.as_bytes().windows(2).any(|it| it == *pair);
        let shared = name.as_bytes().windows(2).filter(is_shared).count();
        std::cmp::Reverse(1000 * shared / (name.len() + wanted.len()))
    });
    rows.truncate(5);
    list(&rows)
}

fn list(rows: &[&Description]) -> String {
    let mut lines: Vec<_> = rows.iter().take(MOST_CANDIDATES).map(|row| full(row)).collect();
    if rows.len() > MOST_CANDIDATES {
        lines.push("… `bmsctl gauge get` lists them all".into());
    }
    format!("\n  {}", lines.join("\n  "))
}
