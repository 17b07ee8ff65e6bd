//! A plot of times against nodes, with both axes logarithmic, as SVG.

use std::fmt::Write;

use anyhow::Result;

const COLORS: [&str; 8] = [
    "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#14181d", "#66707c",
];
const NODES: [&str; 6] = ["1,000", "10,000", "100,000", "1 M", "10 M", "100 M nodes"];

pub struct Series {
    pub name: &'static str,
    /// Nodes and milliseconds.
    pub points: Vec<[f64; 2]>,
    pub dashed: bool,
}

pub fn draw(title: &str, all: &[Series]) -> Result<String> {
    let powers = || {
        all.iter()
            .flat_map(|series| &series.points)
            .map(|point| point[1].log10())
    };
    let (low, high) = (
        powers().fold(0.0, f64::min).floor(),
        powers().fold(1.0, f64::max).ceil(),
    );
    let (x, y) = (
        |power: f64| 60.0 + (power - 3.0) * 100.0,
        |power: f64| 380.0 - (power - low) / (high - low) * 330.0,
    );
    let mut svg = String::from(r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 740 420" "#);
    writeln!(
        svg,
        r#"font-family="sans-serif" font-size="13"><rect width="740" height="420" fill="white"/>"#
    )?;
    writeln!(
        svg,
        r#"<text x="60" y="28" font-weight="bold">{title}</text>"#
    )?;
    for power in (low as i32..=high as i32).map(f64::from) {
        writeln!(
            svg,
            r##"<path d="M60 {:.0}h500" stroke="#dfe3e8"/>"##,
            y(power)
        )?;
        writeln!(
            svg,
            r#"<text x="52" y="{:.0}" text-anchor="end">{}</text>"#,
            y(power) + 4.0,
            10f64.powf(power)
        )?;
    }
    for (power, name) in (3..).zip(NODES) {
        writeln!(
            svg,
            r#"<text x="{}" y="400" text-anchor="middle">{name}</text>"#,
            x(f64::from(power))
        )?;
    }
    for ((line, series), color) in (0..).zip(all).zip(COLORS) {
        let point =
            |point: &[f64; 2]| format!("{:.1} {:.1} ", x(point[0].log10()), y(point[1].log10()));
        let (points, row): (String, i32) =
            (series.points.iter().map(point).collect(), 60 + 22 * line);
        let dashes = if series.dashed { "5 4" } else { "none" };
        write!(
            svg,
            r#"<path d="M{points}M580 {row}h24" fill="none" stroke="{color}" stroke-width="2" "#
        )?;
        writeln!(
            svg,
            r#"stroke-dasharray="{dashes}"/><text x="612" y="{}">{}</text>"#,
            row + 4,
            series.name
        )?;
    }
    Ok(svg + "</svg>\n")
}
