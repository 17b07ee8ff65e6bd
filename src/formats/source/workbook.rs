//! An .xlsx workbook's sheet as tab-separated text, with a line for each of its rows.

use anyhow::{Result, anyhow, bail};
use calamine::{DataRef, Reader, SheetVisible, Xlsx};

use super::{Bundle, Reading};
use crate::{base::text::shortened, formats::limits};

/// The first visible sheet that has a cell.
pub fn first_sheet(bundle: Bundle, reading: &Reading) -> Result<Vec<u8>> {
    let damaged = |error| anyhow!("the workbook is damaged ({error})");
    let (file, packed) = bundle.into_checked_zip()?;
    let mut book = Xlsx::new(file).map_err(damaged)?;
    let visible = book
        .sheets_metadata()
        .iter()
        .filter(|sheet| sheet.visible == SheetVisible::Visible);
    let names: Vec<String> = visible.map(|sheet| sheet.name.clone()).collect();
    for (index, name) in names.iter().enumerate() {
        let Ok(mut cells) = book.worksheet_cells_reader(name) else {
            continue;
        };
        let (mut text, mut at) = (String::new(), (0, 0));
        while let Some(cell) = cells.next_cell().map_err(damaged)? {
            let (value, (row, column)) = (written(cell.get_value()), cell.get_position());
            if value.is_empty() {
                continue;
            }
            anyhow::ensure!(
                (row, column) >= at,
                "the workbook is damaged: its cells are out of order"
            );
            let (rows, columns) = (
                (row - at.0) as usize,
                (column - if row > at.0 { 0 } else { at.1 }) as usize,
            );
            limits::check_unpacked((text.len() + rows + columns) as u64, packed, false)?;
            // A tab on every line marks the text as tab-separated.
            text.push_str(if rows > 0 && !text.is_empty() {
                "\t"
            } else {
                ""
            });
            text.extend(std::iter::repeat_n('\n', rows).chain(std::iter::repeat_n('\t', columns)));
            text.push_str(&if value.contains('"') {
                format!("\"{}\"", value.replace('"', "\"\""))
            } else {
                value
            });
            at = (row, column);
        }
        if !text.is_empty() {
            let rest = format!("not read; only \"{}\" is", shortened(name, 40));
            reading.warn_of(
                names.len() - index - 1,
                "later sheet is",
                "later sheets are",
                &rest,
            );
            return Ok((text + "\t\n").into_bytes());
        }
    }
    bail!("the workbook has no cells")
}

fn written(value: &DataRef) -> String {
    let line = |text: &str| text.replace(['\t', '\r', '\n', '\0'], " ");
    match value {
        DataRef::Int(number) => number.to_string(),
        // Spreadsheets show fifteen digits.
        DataRef::Float(number) => format!("{number:.14e}")
            .parse()
            .unwrap_or(*number)
            .to_string(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            line(text)
        }
        DataRef::SharedString(text) => line(text),
        DataRef::Bool(yes) => if *yes { "TRUE" } else { "FALSE" }.into(),
        DataRef::DateTime(time) if time.is_duration() || !(0.0..3e6).contains(&time.as_f64()) => {
            time.as_f64().to_string()
        }
        DataRef::DateTime(time) => match time.to_ymd_hms_milli() {
            (year, month, day, 0, 0, 0, _) => format!("{year:04}-{month:02}-{day:02}"),
            (year, month, day, h, m, s, _) => {
                format!("{year:04}-{month:02}-{day:02} {h:02}:{m:02}:{s:02}")
            }
        },
        DataRef::Error(_) | DataRef::Empty => String::new(),
    }
}
