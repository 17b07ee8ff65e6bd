//! The two formats that are JSON: Auspice v2 and jplace.
//!
//! Both keep their tree under the key `tree`, and its value tells them apart. jplace has a string
//! of Newick there, and Auspice has an object or an array of them.

mod auspice;
mod events;

use std::io::Cursor;

use anyhow::{Result, bail};
use events::{Event, JsonReader};

use super::{
    newick,
    scanner::Scanner,
    sink::{PlaceInFile, TreeSink},
};

/// Reads a text that starts with `{`, and returns the name of its format.
pub fn import(scanner: Scanner, sink: &mut TreeSink) -> Result<&'static str> {
    let mut json = JsonReader::new(scanner);
    let mut format = None;
    let _opening_brace = json.next_event()?;
    while let Event::Key(key) = json.next_event()? {
        let value_start = json.next_event()?;
        match (key.as_str(), value_start) {
            ("tree", Event::Scalar(tree)) => {
                let text = Cursor::new(normalise_jplace_tree(tree));
                let name = format!("{}, in its tree", json.file_name());
                newick::import(Scanner::new(Box::new(text), name), sink)?;
                format = Some("jplace");
            }
            ("tree", Event::ObjectStart) => {
                sink.add_tree(auspice::read_tree(&mut json)?, PlaceInFile::MoreMayFollow)?;
                format = Some("auspice");
            }
            ("tree", Event::ArrayStart) => {
                while let Event::ObjectStart = json.next_event()? {
                    sink.add_tree(auspice::read_tree(&mut json)?, PlaceInFile::MoreMayFollow)?;
                }
                format = Some("auspice");
            }
            (_, value_start) => json.skip_value(value_start)?,
        }
    }
    match format {
        Some(format) => Ok(format),
        None => bail!(
            "{}: the JSON has no \"tree\"; treewall reads Auspice v2 and jplace",
            json.file_name()
        ),
    }
}

/// Puts every edge's number in braces after a colon, where the Newick reader takes it for a tag.
fn normalise_jplace_tree(mut newick: String) -> String {
    // Version 1 numbers its edges in square brackets, which would be read as support values.
    if !newick.contains('{') {
        newick = newick.replace('[', "{").replace(']', "}");
    }
    // A root with no length has its edge's number where a label would be.
    match newick.rsplit_once(')') {
        Some((children, root)) if root.starts_with('{') => format!("{children}):{root}"),
        _ => newick,
    }
}
