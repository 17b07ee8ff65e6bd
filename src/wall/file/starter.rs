//! A first wall file, from the monitors of this display.

use anyhow::{Result, ensure};

use crate::window::monitors::Monitor;

pub fn text(monitors: &[Monitor]) -> Result<String> {
    ensure!(!monitors.is_empty(), "the display has no monitor");
    let mut text = String::from(
        "# The monitors of one display, as they lie on its desktop. Gaps between the rects are bezels: add them, and\n\
         # check with `treewall wall THIS_FILE --do 'set pattern on'` that the slanted lines run straight.\n\
         version = 1\n",
    );
    if let Some(rate) = monitors
        .iter()
        .filter_map(|monitor| monitor.hertz)
        .reduce(f64::min)
    {
        text += &format!("rate = {:.0}\n", rate.min(1000.0));
    }
    text += "\n[[node]]\nname = \"main\"\n";
    for (index, monitor) in monitors.iter().enumerate() {
        let unique = !monitor.name.is_empty()
            && monitors
                .iter()
                .filter(|other| other.name == monitor.name)
                .count()
                == 1;
        let pick = if unique {
            toml::Value::from(&*monitor.name).to_string()
        } else {
            index.to_string()
        };
        text += &format!(
            "\n[[node.tile]]\nrect = {:?}\nmonitor = {pick}\n",
            monitor.rect
        );
    }
    Ok(text)
}
