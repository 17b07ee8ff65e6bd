//! Puts tabs between the cells of a table that R's `write.table` has split by spaces, so that it
//! streams as any other table does.

use std::io::{self, Read};

use anyhow::Result;

use crate::formats::scanner::Scanner;

/// Whether the first line is two or more titles in quotes, with a space between each two.
pub fn has_spaced_header(text: &[u8]) -> bool {
    let line = text.split(|&byte| byte == b'\n').next().unwrap_or(text);
    let outside_quotes = line.trim_ascii_end().split(|&byte| byte == b'"').step_by(2);
    match outside_quotes.collect::<Vec<&[u8]>>()[..] {
        [[], ref gaps @ .., []] => !gaps.is_empty() && gaps.iter().all(|gap| gap == b" "),
        _ => false,
    }
}

/// A table that is split in any other way is returned as it is.
pub fn with_tabs(mut scanner: Scanner) -> Result<Scanner> {
    let length = scanner.line_length()?;
    if !has_spaced_header(scanner.look_ahead(length)?) {
        return Ok(scanner);
    }
    let name = scanner.name.clone();
    let converter = SpacesToTabs {
        scanner,
        is_in_quotes: false,
    };
    Ok(Scanner::new(Box::new(converter), name))
}

struct SpacesToTabs<'a> {
    scanner: Scanner<'a>,
    is_in_quotes: bool,
}

impl Read for SpacesToTabs<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut text = self.scanner.look_ahead(1).map_err(io::Error::other)?;
        let count = text.read(buffer)?;
        self.scanner.advance(count);
        for byte in &mut buffer[..count] {
            match byte {
                b'"' => self.is_in_quotes = !self.is_in_quotes,
                b'\n' => self.is_in_quotes = false,
                b' ' if !self.is_in_quotes => *byte = b'\t',
                _ => {}
            }
        }
        Ok(count)
    }
}
