//! XML as a stream of opening and closing tags, for formats that nest as deep as their trees.
//!
//! Only character references and the five built-in entities are expanded. So a file can neither
//! grow without bound as it is read, nor make treewall open another.

use std::fmt::Display;

use anyhow::Result;
use quick_xml::{
    Reader, XmlVersion,
    escape::resolve_xml_entity,
    events::{BytesRef, BytesStart, Event},
};

use super::scanner::{Scanner, ScannerReader};
use crate::{base::text::shortened, store::MAX_LABEL};

/// An opening tag. Its name and those of its attributes are without any namespace prefix.
#[derive(Default)]
pub struct Element {
    pub name: String,
    attributes: Vec<Attribute>,
}

struct Attribute {
    name: String,
    value: String,
}

impl Element {
    /// The value of the first attribute of this name.
    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes
            .iter()
            .find(|attribute| attribute.name == name)
            .map(|attribute| attribute.value.as_str())
    }

    fn from_tag(tag: &BytesStart) -> Result<Element, String> {
        let mut attributes = Vec::new();
        // Checking for repeated attributes would be quadratic.
        for attribute in tag.attributes().with_checks(false) {
            let attribute = attribute.map_err(|error| error.to_string())?;
            let value = attribute
                .normalized_value(XmlVersion::Explicit1_0)
                .map_err(|error| error.to_string())?;
            check_storable(&value)?;
            attributes.push(Attribute {
                name: attribute.key.local_name().as_ref().into(),
                value: value.into(),
            });
        }
        Ok(Element {
            name: tag.local_name().as_ref().into(),
            attributes,
        })
    }
}

/// The start or the end of an element. An empty element, such as `<a/>`, gives both.
pub enum XmlEvent {
    Open(Element),
    /// Holds the text since the previous tag, which is all the text of an element without children.
    Close(String),
}

/// A pull parser whose errors give their place in the file.
pub struct XmlReader<'a> {
    reader: Reader<ScannerReader<'a>>,
    buffer: Vec<u8>,
    open_elements: usize,
}

impl<'a> XmlReader<'a> {
    pub fn new(scanner: Scanner<'a>) -> Self {
        let mut reader = Reader::from_reader(ScannerReader { scanner });
        reader.config_mut().expand_empty_elements = true;
        XmlReader {
            reader,
            buffer: Vec::new(),
            open_elements: 0,
        }
    }

    /// Makes an error at the end of the last tag.
    pub fn error(&mut self, cause: impl Display) -> anyhow::Error {
        self.reader.get_mut().scanner.error(cause)
    }

    /// Reads the opening tag of the root element. This must be the first call.
    pub fn read_root(&mut self) -> Result<Element> {
        match self.next_event()? {
            Some(XmlEvent::Open(root)) => Ok(root),
            _ => Err(self.error("the XML has no element")),
        }
    }

    /// Reads up to the end of the next tag. Returns `None` at the end of a complete document.
    pub fn next_event(&mut self) -> Result<Option<XmlEvent>> {
        self.read_to_next_tag()
            .map_err(|cause| self.error(shortened(&cause, 200)))
    }

    /// The error is the cause alone.
    fn read_to_next_tag(&mut self) -> Result<Option<XmlEvent>, String> {
        let mut text = String::new();
        loop {
            self.buffer.clear();
            let event = self.reader.read_event_into(&mut self.buffer);
            match event.map_err(|error| error.to_string())? {
                Event::Start(tag) => {
                    let element = Element::from_tag(&tag)?;
                    self.open_elements += 1;
                    return Ok(Some(XmlEvent::Open(element)));
                }
                Event::End(_) => {
                    self.open_elements = self.open_elements.saturating_sub(1);
                    check_storable(&text)?;
                    return Ok(Some(XmlEvent::Close(text)));
                }
                Event::Text(piece) => text.push_str(&piece),
                Event::CData(piece) => text.push_str(&piece),
                Event::GeneralRef(reference) => expand_reference(&reference, &mut text)?,
                Event::Eof if self.open_elements > 0 => {
                    return Err("the file ends inside an element; it may be cut off".into());
                }
                Event::Eof => return Ok(None),
                _ => {}
            }
        }
    }
}

/// Appends what a reference such as `&#66;` or `&amp;` stands for.
fn expand_reference(reference: &BytesRef, text: &mut String) -> Result<(), String> {
    let character = reference
        .resolve_char_ref()
        .map_err(|error| error.to_string())?;
    if let Some(character) = character {
        text.push(character);
    } else if let Some(built_in) = resolve_xml_entity(reference) {
        text.push_str(built_in);
    } else {
        let name: &str = reference;
        return Err(format!(
            "the entity &{name}; is not built in, and others are never expanded"
        ));
    }
    Ok(())
}

/// Any text may become a label or a comment, so it is held to their limits.
fn check_storable(text: &str) -> Result<(), &'static str> {
    if text.len() > MAX_LABEL {
        return Err("this text is longer than 16 MB");
    }
    if text.contains('\0') {
        return Err("a zero byte is not XML");
    }
    Ok(())
}
