//! A Darwin Core Archive, whose `meta.xml` describes its core table.

use anyhow::{Context, Result};
use encoding_rs::Encoding;

use super::{
    checklist::Checklist,
    columns::{Columns, Roles},
    releases::Found,
    usages,
};
use crate::{
    base::text::shortened,
    formats::{
        limits,
        source::{Bundle, Reading},
        table::rows::{Dialect, Rows},
        xml::{Item, Xml},
    },
};

struct Core {
    files: Vec<String>,
    dialect: Dialect,
    encoding: Option<&'static Encoding>,
    header_lines: u64,
    terms: Vec<String>,
}

pub fn read(
    bundle: &mut Bundle,
    columns: &Columns,
    list: &mut Checklist,
    reading: &Reading,
) -> Found {
    let Some(meta) = bundle.find("meta.xml") else {
        return Ok(None);
    };
    let (core, mut name) = (
        core(&mut Xml::new(
            bundle.open(meta, reading.progress)?.text(reading, None)?,
        ))?,
        String::new(),
    );
    for file in &core.files {
        // Only ever one of the bundle's own files, wherever the location points.
        let index = bundle.find(file.rsplit(['/', '\\']).next().unwrap_or(file));
        let index = index.with_context(|| {
            format!(
                "{}: meta.xml names \"{}\", which is not there",
                bundle.name,
                shortened(file, 60)
            )
        })?;
        let mut rows = Rows::new(
            bundle
                .open(index, reading.progress)?
                .text(reading, core.encoding)?,
            Some(core.dialect),
        )?;
        while rows.row.line < core.header_lines && rows.advance()? {}
        let roles = Roles {
            format: "dwca",
            others: Vec::new(),
            ..Roles::find(&core.terms, columns, &rows)?
        };
        usages::read(&mut rows, &roles, list, reading)?;
        name = rows.name().into();
    }
    Ok(Some(("dwca", name)))
}

fn core(xml: &mut Xml) -> Result<Core> {
    let element = loop {
        match xml.next()? {
            Some(Item::Open(element)) if element.name == "core" => break element,
            Some(_) => {}
            None => return Err(xml.error("there is no <core>")),
        }
    };
    let kind = element.get("rowType").unwrap_or("Taxon");
    if !kind.ends_with("Taxon") {
        return Err(xml.error(format!(
            "the archive's rows are {}, and not taxa",
            shortened(kind, 60)
        )));
    }
    let separator = match element.get("fieldsTerminatedBy").unwrap_or(",").as_bytes() {
        b"\\t" | b" " => b'\t',
        &[one] => one,
        _ => return Err(xml.error("fieldsTerminatedBy must be one ASCII character")),
    };
    let mut core = Core {
        files: Vec::new(),
        dialect: Dialect {
            separator,
            quoting: element.get("fieldsEnclosedBy") != Some(""),
            piped: false,
        },
        encoding: element
            .get("encoding")
            .and_then(|label| Encoding::for_label(label.as_bytes())),
        header_lines: element
            .get("ignoreHeaderLines")
            .and_then(|count| count.parse().ok())
            .unwrap_or(0),
        terms: Vec::new(),
    };
    let mut inside = Vec::new();
    while let Some(item) = xml.next()? {
        let text = match item {
            Item::Open(element) => {
                inside.push(element);
                continue;
            }
            Item::Close(text) => text,
        };
        let Some(element) = inside.pop() else { break };
        core.files
            .extend((element.name == "location").then(|| text.trim().to_owned()));
        let Some(index) = element.get("index") else {
            continue;
        };
        let Some(index) = index
            .parse::<usize>()
            .ok()
            .filter(|&index| index < limits::COLUMNS)
        else {
            return Err(xml.error("this index is no column's number"));
        };
        core.terms
            .resize(core.terms.len().max(index + 1), String::new());
        if core.terms[index].is_empty()
            || core.terms[index] == "id"
                && element
                    .get("term")
                    .is_some_and(|term| term.ends_with("taxonID"))
        {
            core.terms[index] = element.get("term").unwrap_or("id").into();
        }
    }
    if core.files.is_empty() {
        Err(xml.error("the core names no file"))
    } else {
        Ok(core)
    }
}
