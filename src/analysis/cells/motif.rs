//! Finding a motif in a sequence, whatever gaps lie in it.

use std::ops::Range;

use anyhow::{Result, anyhow, bail};
use regex::bytes::{Regex, RegexBuilder};

use crate::{
    base::text::shortened,
    store::cells::{GAP, symbol},
};

/// Each code, and the residues that it stands for.
const NUCLEOTIDES: &str =
    "A:A C:C G:G T:TU U:TU R:AG Y:CTU S:CG W:ATU K:GTU M:AC B:CGTUYSK D:AGTURWK H:ACTUYWM V:ACGRSM";
const AMINO_ACIDS: &str = "B:DN Z:EQ J:IL";

#[derive(Clone)]
pub struct Motif {
    pattern: Regex,
    /// Hits may overlap. Those of a regex do not, since finding them all could take quadratic time.
    overlapping: bool,
    residues: Vec<u8>,
}

impl Motif {
    pub fn new(text: &str, regex: bool, protein: bool) -> Result<Motif> {
        let class = |code: char| {
            let mut codes = if protein { AMINO_ACIDS } else { NUCLEOTIDES }.split(' ');
            match (code, codes.find(|entry| entry.starts_with(code))) {
                (_, Some(entry)) => Ok(format!("[{code}{}]", &entry[2..])),
                ('X', _) => Ok(".".into()),
                ('N', _) if !protein => Ok(".".into()),
                ('A'..='Z' | '*', _) if protein => Ok(format!("[{code}]")),
                _ => bail!(
                    "cannot search for \"{}\": {code:?} is no IUPAC code; try --regex",
                    shortened(text, 60)
                ),
            }
        };
        let codes = text
            .chars()
            .filter(|c| !c.is_whitespace() && *c != '-')
            .map(|c| class(c.to_ascii_uppercase()));
        let pattern = if regex {
            text.into()
        } else {
            codes.collect::<Result<String>>()?
        };
        let pattern = RegexBuilder::new(&pattern)
            .case_insensitive(true)
            .unicode(false)
            .build();
        let pattern =
            pattern.map_err(|error| anyhow!(crate::analysis::search::unusable(text, &error)))?;
        Ok(Motif {
            pattern,
            overlapping: !regex,
            residues: Vec::new(),
        })
    }

    /// Tells `hit` the columns of each hit, from its first residue to its last.
    pub fn find(&mut self, row: &[u8], mut hit: impl FnMut(Range<usize>)) {
        let gapped = memchr::memchr3(b'-', b'.', b'~', row).is_some();
        if gapped {
            let mut kept = 0;
            self.residues.resize(row.len(), 0);
            for &cell in row {
                self.residues[kept] = cell;
                kept += usize::from(symbol(cell) != GAP);
            }
            self.residues.truncate(kept);
        }
        // Starts only rise, and so do ends.
        let mut cursors = [(); 2].map(|()| {
            (
                0,
                (0..row.len())
                    .filter(|&column| symbol(row[column]) != GAP)
                    .peekable(),
            )
        });
        let mut column = |end: usize, residue: usize| {
            let (passed, columns) = &mut cursors[end];
            while gapped && *passed < residue && columns.next().is_some() {
                *passed += 1;
            }
            if gapped {
                columns.peek().copied().unwrap_or(0)
            } else {
                residue
            }
        };
        let (residues, mut from) = (if gapped { &self.residues } else { row }, 0);
        while let Some(found) = self
            .pattern
            .find_at(residues, from.min(residues.len()))
            .filter(|_| from < residues.len())
        {
            if !found.is_empty() {
                hit(column(0, found.start())..column(1, found.end() - 1) + 1);
            }
            from = if self.overlapping || found.is_empty() {
                found.start() + 1
            } else {
                found.end()
            };
        }
    }
}
