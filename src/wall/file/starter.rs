//! Writes a first wall file, with one node and a tile for each monitor of this display.

use anyhow::{Result, ensure};

use super::parse::MAX_FRAMES_PER_SECOND;
use crate::window::monitors::Monitor;

const HEADER: &str = "\
# The monitors of one display, as they lie on its desktop. Gaps between the rects are bezels: add them, and
# check with `treewall wall THIS_FILE --do 'set pattern on'` that the slanted lines run straight.
version = 1
";

/// The text of the file. Its rate is that of the slowest monitor.
pub fn wall_file_for(monitors: &[Monitor]) -> Result<String> {
    ensure!(!monitors.is_empty(), "the display has no monitor");
    let mut text = String::from(HEADER);
    let refresh_rates = monitors.iter().filter_map(|monitor| monitor.hertz);
    if let Some(slowest) = refresh_rates.reduce(f64::min) {
        text += &format!("rate = {:.0}\n", slowest.min(MAX_FRAMES_PER_SECOND));
    }
    text += "\n[[node]]\nname = \"main\"\n";
    for (index, monitor) in monitors.iter().enumerate() {
        let selector = if has_unique_name(monitor, monitors) {
            toml::Value::from(monitor.name.as_str()).to_string()
        } else {
            index.to_string()
        };
        let rect = monitor.rect.corner_and_size();
        text += &format!("\n[[node.tile]]\nrect = {rect:?}\nmonitor = {selector}\n");
    }
    Ok(text)
}

fn has_unique_name(monitor: &Monitor, monitors: &[Monitor]) -> bool {
    let namesakes = monitors.iter().filter(|other| other.name == monitor.name);
    !monitor.name.is_empty() && namesakes.count() == 1
}
