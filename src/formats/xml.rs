//! XML as a stream of elements. Only the five built-in entities and character references are expanded.

use anyhow::Result;
use quick_xml::{Reader, XmlVersion, escape::resolve_xml_entity, events::Event};

use super::scanner::{Buffered, Scanner};
use crate::{base::text::shortened, store::MAX_LABEL};

/// Names have no prefix.
#[derive(Default)]
pub struct Element {
    pub name: String,
    attributes: Vec<(String, String)>,
}

impl Element {
    pub fn get(&self, key: &str) -> Option<&str> {
        self.attributes
            .iter()
            .find(|pair| pair.0 == key)
            .map(|pair| &*pair.1)
    }
}

pub enum Item {
    Open(Element),
    /// With the text since the last tag.
    Close(String),
}

pub struct Xml<'a> {
    reader: Reader<Buffered<'a>>,
    buffer: Vec<u8>,
    depth: usize,
}

impl<'a> Xml<'a> {
    pub fn new(scanner: Scanner<'a>) -> Self {
        let mut reader = Reader::from_reader(Buffered(scanner));
        reader.config_mut().expand_empty_elements = true;
        Xml {
            reader,
            buffer: Vec::new(),
            depth: 0,
        }
    }

    /// At the end of what was read last.
    pub fn error(&mut self, cause: impl std::fmt::Display) -> anyhow::Error {
        self.reader.get_mut().0.error(cause)
    }

    pub fn root(&mut self) -> Result<Element> {
        match self.next()? {
            Some(Item::Open(root)) => Ok(root),
            _ => Err(self.error("the XML has no element")),
        }
    }

    pub fn next(&mut self) -> Result<Option<Item>> {
        self.read()
            .map_err(|cause| self.error(shortened(&cause, 200)))
    }

    fn read(&mut self) -> Result<Option<Item>, String> {
        let (mut text, said) = (String::new(), |error: quick_xml::Error| error.to_string());
        let usable = |text: &str| match text {
            _ if text.len() > MAX_LABEL => Err("this text is longer than 16 MB"),
            _ if text.contains('\0') => Err("a zero byte is not XML"),
            _ => Ok(()),
        };
        loop {
            self.buffer.clear();
            match self
                .reader
                .read_event_into(&mut self.buffer)
                .map_err(said)?
            {
                Event::Start(tag) => {
                    let mut element = Element {
                        name: tag.local_name().as_ref().into(),
                        attributes: Vec::new(),
                    };
                    // Checking for repeats would be quadratic.
                    for attribute in tag.attributes().with_checks(false) {
                        let attribute = attribute.map_err(|error| error.to_string())?;
                        let value = attribute
                            .normalized_value(XmlVersion::Explicit1_0)
                            .map_err(said)?;
                        usable(&value)?;
                        element
                            .attributes
                            .push((attribute.key.local_name().as_ref().into(), value.into()));
                    }
                    self.depth += 1;
                    return Ok(Some(Item::Open(element)));
                }
                Event::End(_) => {
                    self.depth = self.depth.saturating_sub(1);
                    usable(&text)?;
                    return Ok(Some(Item::Close(text)));
                }
                Event::Text(piece) => text.push_str(&piece),
                Event::CData(piece) => text.push_str(&piece),
                Event::GeneralRef(name) => match (
                    name.resolve_char_ref().map_err(said)?,
                    resolve_xml_entity(&name),
                ) {
                    (Some(c), _) => text.push(c),
                    (_, Some(known)) => text.push_str(known),
                    _ => {
                        return Err(format!(
                            "the entity &{}; is not built in, and others are never expanded",
                            &*name
                        ));
                    }
                },
                Event::Eof if self.depth > 0 => {
                    return Err("the file ends inside an element; it may be cut off".into());
                }
                Event::Eof => return Ok(None),
                _ => {}
            }
        }
    }
}
