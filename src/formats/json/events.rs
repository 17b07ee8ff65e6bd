//! JSON as a stream of events.
//!
//! Auspice nests its objects as deep as its tree, so a parser that recurses would overflow the
//! stack.

use std::fmt::Display;

use anyhow::Result;
use json_event_parser::{JsonEvent, LowLevelJsonParser};

use crate::{base::text::shortened, formats::scanner::Scanner};

/// A token of the JSON, with its text copied out of the scanner's buffer.
pub enum Event {
    ObjectStart,
    ArrayStart,
    /// The end of an object or of an array.
    End,
    Key(String),
    /// A string, a number or a boolean, as text. Null is the empty text.
    Scalar(String),
}

impl From<JsonEvent<'_>> for Event {
    fn from(event: JsonEvent) -> Self {
        match event {
            JsonEvent::StartObject => Event::ObjectStart,
            JsonEvent::StartArray => Event::ArrayStart,
            JsonEvent::EndObject | JsonEvent::EndArray => Event::End,
            JsonEvent::ObjectKey(key) => Event::Key(key.into()),
            JsonEvent::String(text) | JsonEvent::Number(text) => Event::Scalar(text.into()),
            JsonEvent::Boolean(value) => Event::Scalar(value.to_string()),
            JsonEvent::Null => Event::Scalar(String::new()),
        }
    }
}

/// A pull parser whose errors give their place in the file.
pub struct JsonReader<'a> {
    scanner: Scanner<'a>,
    parser: LowLevelJsonParser,
}

impl<'a> JsonReader<'a> {
    pub fn new(scanner: Scanner<'a>) -> Self {
        JsonReader {
            scanner,
            parser: LowLevelJsonParser::new().with_max_stack_size(usize::MAX),
        }
    }

    pub fn file_name(&self) -> &str {
        &self.scanner.name
    }

    /// Makes an error at the end of the last event.
    pub fn error(&mut self, cause: impl Display) -> anyhow::Error {
        self.scanner.error(cause)
    }

    /// The end of the text is an error, since callers stop at the end of the outermost object.
    pub fn next_event(&mut self) -> Result<Event> {
        loop {
            let is_last_chunk = self.scanner.has_ended();
            let parsed = self.parser.parse_next(self.scanner.rest(), is_last_chunk);
            let consumed_bytes = parsed.consumed_bytes;
            let outcome = parsed.event.map(|result| result.map(Event::from));
            self.scanner.advance(consumed_bytes);
            match outcome {
                Some(Ok(event)) => return Ok(event),
                Some(Err(error)) => {
                    let cause = shortened(error.message(), 120);
                    let is_at_end = is_last_chunk && self.scanner.rest().is_empty();
                    // A text that only stops early gets the more helpful message below.
                    if !is_at_end && !cause.contains("end of file") {
                        return Err(self.error(format!("this is not valid JSON: {cause}")));
                    }
                }
                None => {}
            }
            if is_last_chunk {
                return Err(self.error("the JSON ends too early; the file may be cut off"));
            }
            self.scanner.refill()?;
        }
    }

    /// Reads the rest of the value that starts with `first`. Calls `visit` for each scalar in it,
    /// with the keys that lead there. The key of an array's element is empty.
    pub fn for_each_scalar(
        &mut self,
        first: Event,
        mut visit: impl FnMut(&[String], String),
    ) -> Result<()> {
        let mut path: Vec<String> = Vec::new();
        let mut event = first;
        loop {
            match event {
                Event::ObjectStart | Event::ArrayStart => path.push(String::new()),
                Event::End => {
                    path.pop();
                }
                Event::Key(key) => {
                    if let Some(innermost) = path.last_mut() {
                        *innermost = key;
                    }
                }
                Event::Scalar(value) => visit(&path, value),
            }
            if path.is_empty() {
                return Ok(());
            }
            event = self.next_event()?;
        }
    }

    /// Skips the rest of the value that starts with `first`.
    pub fn skip_value(&mut self, first: Event) -> Result<()> {
        self.for_each_scalar(first, |_, _| {})
    }
}
