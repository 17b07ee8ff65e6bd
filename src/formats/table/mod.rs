//! Tables as people save them: split by commas, semicolons, tabs or bars, and often with titles
//! or remarks above the header.
//!
//! A [`RowReader`] streams the rows of any table. A [`Table`] holds a whole table of metadata in
//! memory, and [`mod@cell`] writes a value so that a spreadsheet leaves it alone.

mod cell;
mod dialect;
mod first_row;
mod header;
mod in_memory;
mod parallel;
mod reader;
mod row;
mod spaced;
mod title;

pub use self::{
    cell::{number_with_exponent, text_cell, without_text_mark},
    in_memory::{Column, Table},
    title::Title,
};
pub(super) use self::{dialect::Dialect, reader::RowReader, row::Row};
