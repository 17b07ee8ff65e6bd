//! Turns the sheet of an .xlsx workbook into tab-separated text, for the reader of tables.
//!
//! The text has a line for each of the sheet's rows, empty or not, so that a line number in a
//! message is the row's number in the spreadsheet.

use std::{iter::repeat_n, ops::Range};

use anyhow::{Result, anyhow, bail, ensure};
use calamine::{DataRef, ExcelDateTime, Reader, SheetVisible, Xlsx, XlsxError};

use super::{Bundle, ReadContext};
use crate::{
    base::text::shortened,
    formats::limits::{self, PackedContent},
};

/// The day numbers that are shown as dates. They reach a little beyond the year 9999.
const DATE_RANGE_DAYS: Range<f64> = 0.0..3e6;

/// The text of the first visible sheet that has a cell.
pub fn first_sheet(archive: Bundle, reading: &ReadContext) -> Result<Vec<u8>> {
    let zip = archive.into_checked_zip()?;
    let mut workbook = Xlsx::new(zip.file).map_err(damaged)?;
    let sheet_names: Vec<String> = workbook
        .sheets_metadata()
        .iter()
        .filter(|sheet| sheet.visible == SheetVisible::Visible)
        .map(|sheet| sheet.name.clone())
        .collect();
    for (index, sheet_name) in sheet_names.iter().enumerate() {
        let Ok(mut cells) = workbook.worksheet_cells_reader(sheet_name) else {
            continue;
        };
        let mut sheet = SheetText::new(zip.packed_size);
        while let Some(cell) = cells.next_cell().map_err(damaged)? {
            let value = displayed_value(cell.get_value());
            if !value.is_empty() {
                let (row, column) = cell.get_position();
                sheet.push(Position { row, column }, &value)?;
            }
        }
        if !sheet.text.is_empty() {
            let later_sheets = sheet_names.len() - index - 1;
            let ending = format!("not read; only \"{}\" is", shortened(sheet_name, 40));
            reading.warn_counted(later_sheets, "later sheet is", "later sheets are", &ending);
            return Ok(sheet.finish());
        }
    }
    bail!("the workbook has no cells")
}

fn damaged(error: XlsxError) -> anyhow::Error {
    anyhow!("the workbook is damaged ({error})")
}

/// A cell's place, counted from 0 and ordered as a sheet is read.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
struct Position {
    row: u32,
    column: u32,
}

/// The text of a sheet so far. Each line that has a cell ends with a tab, so that even a sheet of
/// one column is recognised as tab-separated.
struct SheetText {
    text: String,
    /// Of the last cell that was added.
    position: Position,
    /// The workbook's size in bytes, which limits the text's.
    packed_size: u64,
}

impl SheetText {
    fn new(packed_size: u64) -> SheetText {
        SheetText {
            text: String::new(),
            position: Position::default(),
            packed_size,
        }
    }

    fn push(&mut self, position: Position, value: &str) -> Result<()> {
        ensure!(
            position >= self.position,
            "the workbook is damaged: its cells are out of order"
        );
        let line_feeds = (position.row - self.position.row) as usize;
        let tabs = if line_feeds > 0 {
            position.column as usize
        } else {
            (position.column - self.position.column) as usize
        };
        // A few cells that lie far apart make much text.
        let length = self.text.len() + line_feeds + tabs;
        limits::check_unpacked(length as u64, self.packed_size, PackedContent::Other)?;

        if line_feeds > 0 && !self.text.is_empty() {
            self.text.push('\t');
        }
        self.text.extend(repeat_n('\n', line_feeds));
        self.text.extend(repeat_n('\t', tabs));
        if value.contains('"') {
            self.text.push('"');
            self.text.push_str(&value.replace('"', "\"\""));
            self.text.push('"');
        } else {
            self.text.push_str(value);
        }
        self.position = position;
        Ok(())
    }

    fn finish(mut self) -> Vec<u8> {
        self.text.push_str("\t\n");
        self.text.into_bytes()
    }
}

/// A cell's value, much as a spreadsheet shows it, on one line and without tabs.
fn displayed_value(value: &DataRef) -> String {
    let on_one_line = |text: &str| text.replace(['\t', '\r', '\n', '\0'], " ");
    match value {
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) => {
            // Spreadsheets show fifteen digits.
            let rounded = format!("{number:.14e}").parse().unwrap_or(*number);
            rounded.to_string()
        }
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            on_one_line(text)
        }
        DataRef::SharedString(text) => on_one_line(text),
        DataRef::Bool(true) => "TRUE".into(),
        DataRef::Bool(false) => "FALSE".into(),
        DataRef::DateTime(time) => displayed_time(time),
        DataRef::Error(_) | DataRef::Empty => String::new(),
    }
}

fn displayed_time(time: &ExcelDateTime) -> String {
    let days = time.as_f64();
    if time.is_duration() || !DATE_RANGE_DAYS.contains(&days) {
        return days.to_string();
    }
    let (year, month, day, hour, minute, second, _) = time.to_ymd_hms_milli();
    if hour == 0 && minute == 0 && second == 0 {
        format!("{year:04}-{month:02}-{day:02}")
    } else {
        format!("{year:04}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
    }
}
