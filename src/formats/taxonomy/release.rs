//! What the readers of a release share. A release is a taxonomy that is published as several tables
//! in a folder or an archive.

use anyhow::Result;

use super::{
    TaxonomyFormat,
    checklist::Checklist,
    columns::{ColumnChoices, normalized_title},
    header,
    roles::Roles,
    usages,
};
use crate::formats::{
    source::{Bundle, ReadContext},
    table::RowReader,
};

/// In order of preference.
const TABLE_EXTENSIONS: [&str; 4] = ["tsv", "csv", "txt", "tab"];

/// The table of a release that held its taxa.
pub struct MainTable {
    pub format: TaxonomyFormat,
    /// How messages name it.
    pub name: String,
}

/// Opens the table whose file name is `stem` with any usual extension, if the bundle has one.
pub fn open_table<'a>(
    bundle: &'a mut Bundle,
    stem: &str,
    reading: &'a ReadContext,
) -> Result<Option<RowReader<'a>>> {
    let member = TABLE_EXTENSIONS
        .iter()
        .find_map(|extension| bundle.find(&format!("{stem}.{extension}")));
    let Some(member) = member else {
        return Ok(None);
    };
    let scanner = bundle
        .open(member, reading.progress)?
        .into_scanner(reading, None)?;
    RowReader::new(scanner, None).map(Some)
}

/// Reads a table of taxa and synonyms whose columns go by their titles.
pub fn read_main_table(
    mut reader: RowReader,
    columns: &ColumnChoices,
    checklist: &mut Checklist,
    reading: &ReadContext,
) -> Result<MainTable> {
    let header = header::read(&mut reader, columns, reading)?;
    let roles = Roles::find(&header, columns, &reader, reading)?;
    usages::read(&mut reader, &roles, checklist, reading)?;
    Ok(MainTable {
        format: roles.format,
        name: reader.name().into(),
    })
}

/// The header of a table whose columns have titles that the format prescribes.
pub struct Header {
    normalized_titles: Vec<String>,
}

impl Header {
    pub fn read(reader: &mut RowReader, reading: &ReadContext) -> Result<Header> {
        let titles = reader.read_header(reading)?;
        Ok(Header {
            normalized_titles: titles.iter().map(|title| normalized_title(title)).collect(),
        })
    }

    pub fn find(&self, title: &str) -> Option<usize> {
        let wanted = normalized_title(title);
        self.normalized_titles
            .iter()
            .position(|title| *title == wanted)
    }

    /// As [`Header::find`], for a column that must be there. `reader` gives the error its place.
    pub fn require(&self, title: &str, reader: &RowReader) -> Result<usize> {
        self.find(title)
            .ok_or_else(|| reader.error(format!("there is no column \"{title}\"")))
    }
}
