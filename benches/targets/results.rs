//! Reducing measurements to a result, and printing it beside its target as a row of the table.

use anyhow::Result;
use serde_json::Value;

/// The bound that a result should keep.
pub enum Target {
    AtMost(f64),
    AtLeast(f64),
    /// The result is only for information.
    None,
}

pub fn print_header() {
    println!("| Measure | Result | Target | |\n|---|---|---|---|");
}

/// A value that is not a number misses any target.
pub fn print_row(measure: &str, value: f64, unit: &str, target: Target) {
    let (target_text, is_met) = match target {
        Target::AtMost(bound) => (format!("at most {bound}"), value <= bound),
        Target::AtLeast(bound) => (format!("at least {bound}"), value >= bound),
        Target::None => (String::new(), true),
    };
    let decimals = if value >= 100.0 {
        0
    } else if value < 2.0 {
        2
    } else {
        1
    };
    let verdict = if is_met { "" } else { "MISSED" };
    println!("| {measure} | {value:.decimals$} {unit} | {target_text} | {verdict} |");
}

pub fn print_failure(part: &str, error: &anyhow::Error) {
    println!("| {part} | not measured: {error:#} | | |");
}

/// Of an even number of values, this is the higher of the middle two. There must be at least one.
pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// Measures `runs` times, and stops at the first failure.
pub fn median_of_runs(runs: usize, mut measure: impl FnMut() -> Result<f64>) -> Result<f64> {
    let mut values = Vec::new();
    for _ in 0..runs {
        values.push(measure()?);
    }
    Ok(median(values))
}

/// A report that treewall has printed as JSON.
pub struct Figures(pub Value);

impl Figures {
    /// The number at a JSON pointer. A missing one is NaN, which shows in the table.
    pub fn number(&self, pointer: &str) -> f64 {
        self.0
            .pointer(pointer)
            .and_then(Value::as_f64)
            .unwrap_or(f64::NAN)
    }

    /// The time at a JSON pointer, in fills of the frame.
    pub fn in_fills(&self, pointer: &str) -> f64 {
        self.number(pointer) / self.fill_ms()
    }

    /// The time that one thread took to overwrite the frame.
    pub fn fill_ms(&self) -> f64 {
        self.number("/fill_ms")
    }
}
