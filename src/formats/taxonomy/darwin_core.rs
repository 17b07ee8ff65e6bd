//! A Darwin Core Archive.
//!
//! Its `meta.xml` describes the core table: its files, their dialect, and a term for each column.
//! The terms stand in for a header. Extension tables are not read.

use anyhow::{Context, Result};
use encoding_rs::Encoding;

use super::{
    TaxonomyFormat, checklist::Checklist, columns::ColumnChoices, release::MainTable, roles::Roles,
    usages,
};
use crate::{
    base::text::shortened,
    formats::{
        limits,
        source::{Bundle, ReadContext},
        table::{Dialect, RowReader},
        xml::{Element, XmlEvent, XmlReader},
    },
};

/// The title of a column that has no term, as that of the `<id>` element does not.
const ID_TITLE: &str = "id";

/// Returns `None` if the bundle has no `meta.xml`.
pub fn read(
    bundle: &mut Bundle,
    columns: &ColumnChoices,
    checklist: &mut Checklist,
    reading: &ReadContext,
) -> Result<Option<MainTable>> {
    let Some(meta) = bundle.find("meta.xml") else {
        return Ok(None);
    };
    let scanner = bundle
        .open(meta, reading.progress)?
        .into_scanner(reading, None)?;
    let core = CoreTable::parse(XmlReader::new(scanner))?;

    let format = TaxonomyFormat::DarwinCore;
    let mut name = String::new();
    for location in &core.locations {
        let mut reader = core.open(location, bundle, reading)?;
        let mut roles = Roles::find(&core.terms, columns, &reader, reading)?;
        // The terms alone may have looked like a plain table's titles.
        roles.format = format;
        roles.attribute_columns.clear();
        usages::read(&mut reader, &roles, checklist, reading)?;
        name = reader.name().into();
    }
    Ok(Some(MainTable { format, name }))
}

/// What `meta.xml` says of the core table.
struct CoreTable {
    /// The paths of its files. There is at least one.
    locations: Vec<String>,
    dialect: Dialect,
    encoding: Option<&'static Encoding>,
    header_lines: u64,
    /// Each column's term, which is empty for a column that is not described.
    terms: Vec<String>,
}

impl CoreTable {
    fn parse(mut xml: XmlReader) -> Result<CoreTable> {
        let core_element = loop {
            match xml.next_event()? {
                Some(XmlEvent::Open(element)) if element.name == "core" => break element,
                Some(_) => {}
                None => return Err(xml.error("there is no <core>")),
            }
        };
        let mut core = CoreTable::from_attributes(&core_element, &mut xml)?;
        core.read_children(&mut xml)?;
        if core.locations.is_empty() {
            return Err(xml.error("the core names no file"));
        }
        Ok(core)
    }

    /// `xml` only gives errors their place.
    fn from_attributes(element: &Element, xml: &mut XmlReader) -> Result<CoreTable> {
        let row_type = element.attribute("rowType").unwrap_or("Taxon");
        if !row_type.ends_with("Taxon") {
            return Err(xml.error(format!(
                "the archive's rows are {}, and not taxa",
                shortened(row_type, 60)
            )));
        }
        let separator = match element
            .attribute("fieldsTerminatedBy")
            .unwrap_or(",")
            .as_bytes()
        {
            // XML turns a real tab in an attribute into a space.
            b"\\t" | b" " => b'\t',
            &[byte] => byte,
            _ => return Err(xml.error("fieldsTerminatedBy must be one ASCII character")),
        };
        Ok(CoreTable {
            locations: Vec::new(),
            dialect: Dialect {
                separator,
                quoting: element.attribute("fieldsEnclosedBy") != Some(""),
                piped: false,
            },
            encoding: element
                .attribute("encoding")
                .and_then(|label| Encoding::for_label(label.as_bytes())),
            header_lines: element
                .attribute("ignoreHeaderLines")
                .and_then(|count| count.parse().ok())
                .unwrap_or(0),
            terms: Vec::new(),
        })
    }

    /// Reads the locations and the terms, up to the end of `<core>`.
    fn read_children(&mut self, xml: &mut XmlReader) -> Result<()> {
        let mut open_elements = Vec::new();
        while let Some(item) = xml.next_event()? {
            let text = match item {
                XmlEvent::Open(element) => {
                    open_elements.push(element);
                    continue;
                }
                XmlEvent::Close(text) => text,
            };
            let Some(element) = open_elements.pop() else {
                break;
            };
            if element.name == "location" {
                self.locations.push(text.trim().to_owned());
            }
            match element.attribute("index").map(str::parse::<usize>) {
                None => {}
                Some(Ok(column)) if column < limits::MAX_COLUMNS => {
                    self.set_term(column, element.attribute("term"));
                }
                Some(_) => return Err(xml.error("this index is no column's number")),
            }
        }
        Ok(())
    }

    /// A column keeps its first term, except that `taxonID` replaces the bare id.
    fn set_term(&mut self, column: usize, term: Option<&str>) {
        if self.terms.len() <= column {
            self.terms.resize(column + 1, String::new());
        }
        let current = &mut self.terms[column];
        let is_taxon_id = term.is_some_and(|term| term.ends_with("taxonID"));
        if current.is_empty() || (current == ID_TITLE && is_taxon_id) {
            *current = term.unwrap_or(ID_TITLE).into();
        }
    }

    /// Opens one of the table's files, and reads past its header lines.
    fn open<'a>(
        &self,
        location: &str,
        bundle: &'a mut Bundle,
        reading: &'a ReadContext,
    ) -> Result<RowReader<'a>> {
        // Only one of the bundle's own files is ever opened, wherever the location points.
        let file_name = location.rsplit(['/', '\\']).next().unwrap_or(location);
        let member = bundle.find(file_name).with_context(|| {
            format!(
                "{}: meta.xml names \"{}\", which is not there",
                bundle.name,
                shortened(location, 60)
            )
        })?;
        let stream = bundle.open(member, reading.progress)?;
        let mut reader = RowReader::new(
            stream.into_scanner(reading, self.encoding)?,
            Some(self.dialect),
        )?;
        while reader.row().line < self.header_lines && reader.advance()? {}
        Ok(reader)
    }
}
