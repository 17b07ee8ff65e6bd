//! A plot of times against nodes, with both axes logarithmic, as SVG.
//!
//! Positions on an axis are given as exponents of ten. Lengths are in the SVG's own units.

use std::fmt::{self, Write};

use anyhow::Result;

const SERIES_COLORS: [&str; 8] = [
    "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#14181d", "#66707c",
];
/// The labels of the x axis, one for each power of ten from [`FIRST_NODES_EXPONENT`] on.
const NODE_LABELS: [&str; 6] = ["1,000", "10,000", "100,000", "1 M", "10 M", "100 M nodes"];
const FIRST_NODES_EXPONENT: i32 = 3;

const PLOT_LEFT: f64 = 60.0;
const PLOT_BOTTOM: f64 = 380.0;
const PLOT_HEIGHT: f64 = 330.0;
const DECADE_WIDTH: f64 = 100.0;
const LEGEND_TOP: usize = 60;
const LEGEND_ROW_HEIGHT: usize = 22;

/// The time that was measured for a tree of some size.
pub struct Point {
    pub nodes: f64,
    pub ms: f64,
}

/// One line of the plot.
pub struct Series {
    pub name: &'static str,
    pub points: Vec<Point>,
    pub dashed: bool,
}

/// The y axis. It covers whole powers of ten, and at least 1 ms to 10 ms.
struct TimeAxis {
    lowest_exponent: f64,
    highest_exponent: f64,
}

impl TimeAxis {
    fn covering(all_series: &[Series]) -> TimeAxis {
        let exponents = all_series
            .iter()
            .flat_map(|series| &series.points)
            .map(|point| point.ms.log10());
        TimeAxis {
            lowest_exponent: exponents.clone().fold(0.0, f64::min).floor(),
            highest_exponent: exponents.fold(1.0, f64::max).ceil(),
        }
    }

    fn y(&self, exponent: f64) -> f64 {
        let decades = self.highest_exponent - self.lowest_exponent;
        PLOT_BOTTOM - (exponent - self.lowest_exponent) / decades * PLOT_HEIGHT
    }
}

fn x_of_nodes(exponent: f64) -> f64 {
    PLOT_LEFT + (exponent - f64::from(FIRST_NODES_EXPONENT)) * DECADE_WIDTH
}

/// Series beyond the number of colours are left out.
pub fn svg(title: &str, all_series: &[Series]) -> Result<String> {
    let time_axis = TimeAxis::covering(all_series);
    let mut svg = String::from(r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 740 420" "#);
    writeln!(
        svg,
        r#"font-family="sans-serif" font-size="13"><rect width="740" height="420" fill="white"/>"#
    )?;
    writeln!(
        svg,
        r#"<text x="60" y="28" font-weight="bold">{title}</text>"#
    )?;
    write_axes(&mut svg, &time_axis)?;
    for (index, series) in all_series.iter().enumerate().take(SERIES_COLORS.len()) {
        write_series(&mut svg, series, index, &time_axis)?;
    }
    writeln!(svg, "</svg>")?;
    Ok(svg)
}

fn write_axes(svg: &mut String, time_axis: &TimeAxis) -> fmt::Result {
    for exponent in time_axis.lowest_exponent as i32..=time_axis.highest_exponent as i32 {
        let y = time_axis.y(exponent.into());
        let label_y = y + 4.0;
        let ms = 10f64.powf(exponent.into());
        writeln!(svg, r##"<path d="M60 {y:.0}h500" stroke="#dfe3e8"/>"##)?;
        writeln!(
            svg,
            r#"<text x="52" y="{label_y:.0}" text-anchor="end">{ms}</text>"#
        )?;
    }
    for (exponent, label) in (FIRST_NODES_EXPONENT..).zip(NODE_LABELS) {
        let x = x_of_nodes(exponent.into());
        writeln!(
            svg,
            r#"<text x="{x}" y="400" text-anchor="middle">{label}</text>"#
        )?;
    }
    Ok(())
}

/// One path holds both the line and its sample in the legend.
fn write_series(
    svg: &mut String,
    series: &Series,
    index: usize,
    time_axis: &TimeAxis,
) -> fmt::Result {
    write!(svg, r#"<path d="M"#)?;
    for point in &series.points {
        let x = x_of_nodes(point.nodes.log10());
        let y = time_axis.y(point.ms.log10());
        write!(svg, "{x:.1} {y:.1} ")?;
    }
    let legend_y = LEGEND_TOP + LEGEND_ROW_HEIGHT * index;
    let color = SERIES_COLORS[index];
    let dashes = if series.dashed { "5 4" } else { "none" };
    write!(
        svg,
        r#"M580 {legend_y}h24" fill="none" stroke="{color}" stroke-width="2" stroke-dasharray="{dashes}"/>"#
    )?;
    let label_y = legend_y + 4;
    writeln!(svg, r#"<text x="612" y="{label_y}">{}</text>"#, series.name)
}
