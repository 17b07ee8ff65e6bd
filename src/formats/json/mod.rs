//! The two formats that are JSON: Auspice v2, and jplace. Both keep their tree under the key `tree`.

mod auspice;

use std::io::Cursor;

use anyhow::{Result, bail};
use json_event_parser::{JsonEvent, LowLevelJsonParser};

use super::{intake::Intake, newick, scanner::Scanner};
use crate::base::text::shortened;

/// JSON as a stream of events, since Auspice nests as deep as its tree.
struct Json<'a> {
    scanner: Scanner<'a>,
    parser: LowLevelJsonParser,
}

enum Event {
    Object,
    Array,
    /// Of either.
    End,
    Key(String),
    /// Any plain value. Null is empty.
    Value(String),
}

impl Json<'_> {
    fn next(&mut self) -> Result<Event> {
        loop {
            let ended = self.scanner.has_ended();
            let parsed = self.parser.parse_next(self.scanner.rest(), ended);
            let (used, event) = (parsed.consumed_bytes, parsed.event);
            let event = event.map(|event| match event {
                Ok(JsonEvent::StartObject) => Ok(Event::Object),
                Ok(JsonEvent::StartArray) => Ok(Event::Array),
                Ok(JsonEvent::EndObject | JsonEvent::EndArray) => Ok(Event::End),
                Ok(JsonEvent::ObjectKey(key)) => Ok(Event::Key(key.into())),
                Ok(JsonEvent::String(text) | JsonEvent::Number(text)) => {
                    Ok(Event::Value(text.into()))
                }
                Ok(JsonEvent::Boolean(yes)) => Ok(Event::Value(yes.to_string())),
                Ok(JsonEvent::Null) => Ok(Event::Value(String::new())),
                Err(error) => Err(shortened(error.message(), 120)),
            });
            self.scanner.take(used);
            match event {
                Some(Ok(event)) => return Ok(event),
                Some(Err(cause))
                    if (!self.scanner.rest().is_empty() || !ended)
                        && !cause.contains("end of file") =>
                {
                    return Err(self
                        .scanner
                        .error(format!("this is not valid JSON: {cause}")));
                }
                _ if ended => {
                    return Err(self
                        .scanner
                        .error("the JSON ends too early; the file may be cut off"));
                }
                _ => self.scanner.refill()?,
            };
        }
    }

    /// Reads the value that starts with `first`, and gives each plain value in it with the keys above it.
    fn flatten(&mut self, first: Event, mut take: impl FnMut(&[String], String)) -> Result<()> {
        // An array's elements have an empty key.
        let (mut path, mut event) = (Vec::<String>::new(), first);
        loop {
            match event {
                Event::Object | Event::Array => path.push(String::new()),
                Event::End => drop(path.pop()),
                Event::Key(key) => path
                    .last_mut()
                    .into_iter()
                    .zip([key])
                    .for_each(|(last, key)| *last = key),
                Event::Value(value) => take(&path, value),
            }
            if path.is_empty() {
                return Ok(());
            }
            event = self.next()?;
        }
    }
}

/// The text starts with `{`. Gives the format.
pub fn import(scanner: Scanner, intake: &mut Intake) -> Result<&'static str> {
    let mut json = Json {
        scanner,
        parser: LowLevelJsonParser::new().with_max_stack_size(usize::MAX),
    };
    let mut format = None;
    json.next()?;
    while let Event::Key(key) = json.next()? {
        match (&*key, json.next()?) {
            ("tree", Event::Value(text)) => {
                // Version 1 numbers its edges in square brackets, which would be read as support values.
                let text = if text.contains('{') {
                    text
                } else {
                    text.replace('[', "{").replace(']', "}")
                };
                // A root with no length has its edge's number where a label would be.
                let text = match text.rsplit_once(')') {
                    Some((tree, root)) if root.starts_with('{') => format!("{tree}):{root}"),
                    _ => text,
                };
                let name = format!("{}, in its tree", json.scanner.name);
                newick::import(Scanner::new(Box::new(Cursor::new(text)), name), intake)?;
                format = Some("jplace");
            }
            ("tree", Event::Object) => {
                intake.add(auspice::tree(&mut json)?, false)?;
                format = Some("auspice");
            }
            ("tree", Event::Array) => {
                while let Event::Object = json.next()? {
                    intake.add(auspice::tree(&mut json)?, false)?;
                }
                format = Some("auspice");
            }
            (_, first) => json.flatten(first, |_, _| {})?,
        }
    }
    let Some(format) = format else {
        bail!(
            "{}: the JSON has no \"tree\"; treewall reads Auspice v2 and jplace",
            json.scanner.name
        )
    };
    Ok(format)
}
