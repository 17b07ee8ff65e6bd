//! A `.twt` file as a list of trees: writing one, and mapping one.

use std::{
    io::{self, Cursor, Seek, Write},
    path::Path,
    sync::Arc,
};

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use super::{
    Alphabet, Draft, NodeId, Span, Summary, Tree,
    container::{self, Section, Writer},
    index,
    mapping::Mapping,
};
use crate::base::{Progress, output, threads::beside};

/// The kinds of section. A reader skips those it does not know.
pub(super) mod kind {
    pub const ABOUT: [u8; 4] = *b"ABOU";
    pub const SUMMARY: [u8; 4] = *b"SUMM";
    pub const NODES: [u8; 4] = *b"NODE";
    pub const PARENTS: [u8; 4] = *b"PARE";
    pub const LENGTHS: [u8; 4] = *b"LENG";
    /// The texts, and where each ends.
    pub const LABELS: [[u8; 4]; 2] = [*b"LABL", *b"LABE"];
    /// The nodes that have a text, and then as above.
    pub const NOTES: [[u8; 4]; 3] = [*b"NOTN", *b"NOTT", *b"NOTE"];
    pub const PREAMBLE: [u8; 4] = *b"PREA";
    pub const LEAF_NODES: [u8; 4] = *b"LEAF";
    pub const REACH: [u8; 4] = *b"REAC";
    pub const KIDS: [u8; 4] = *b"KIDS";
    pub const STEPS: [u8; 4] = *b"STEP";
    pub const IDS: [[u8; 4]; 2] = [*b"TXIT", *b"TXIE"];
    pub const RANKS: [u8; 4] = *b"RANK";
    pub const RANK_NAMES: [[u8; 4]; 2] = [*b"RANT", *b"RANE"];
    pub const ALIASES: [[[u8; 4]; 3]; 2] = [
        [*b"SYNN", *b"SYNT", *b"SYNE"],
        [*b"OLDN", *b"OLDT", *b"OLDE"],
    ];
    pub const CELLS: [u8; 4] = *b"CELL";
    pub const ALPHABET: [u8; 4] = *b"ALPH";
    pub const ORIGIN: [u8; 4] = *b"ORIG";
    pub const IMAGE: [u8; 4] = *b"IMAG";
}

/// Where the trees came from.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct About {
    pub format: String,
    pub warnings: Vec<String>,
}

pub trait Sink: Write + Seek + Send {}
impl<T: Write + Seek + Send> Sink for T {}

pub struct TwtWriter<'a> {
    out: Writer<&'a mut dyn Sink>,
    trees: u32,
}

impl TwtWriter<'_> {
    /// Writes the trees that `fill` adds, and what it says about them.
    pub fn run(
        out: &mut dyn Sink,
        fill: impl FnOnce(&mut TwtWriter) -> Result<About>,
    ) -> Result<()> {
        let mut writer = TwtWriter {
            out: Writer::new(out)?,
            trees: 0,
        };
        let about = fill(&mut writer)?;
        writer
            .out
            .section(kind::ABOUT, super::NONE, &serde_json::to_vec(&about)?)?;
        Ok(writer.out.finish()?)
    }

    pub fn add(&mut self, draft: Draft) -> io::Result<Summary> {
        self.add_with(draft, |_| ()).map(|added| added.0)
    }

    /// Adds to the cells of an alignment, row by row. [`TwtWriter::add_alignment`] must come next.
    pub fn cells(&mut self, cells: &[u8]) -> io::Result<()> {
        self.out.append(cells)
    }

    /// The leaves of `names` are the rows.
    pub fn add_alignment<T: Send>(
        &mut self,
        names: Draft,
        alphabet: Alphabet,
        survey: impl FnOnce(&Draft) -> T + Send,
    ) -> io::Result<T> {
        self.out.close(kind::CELLS, self.trees)?;
        self.out.section(kind::ALPHABET, self.trees, &[alphabet])?;
        self.add_with(names, survey).map(|added| added.1)
    }

    /// `survey` runs beside the writing.
    pub fn add_with<T: Send>(
        &mut self,
        mut draft: Draft,
        survey: impl FnOnce(&Draft) -> T + Send,
    ) -> io::Result<(Summary, T)> {
        draft
            .taxa
            .aliases
            .iter_mut()
            .chain([&mut draft.notes])
            .for_each(|list| list.sort_by_key(|entry| entry.0));
        let large = draft.is_large();
        let (texts, index) = beside(large, || self.write_text(&draft), || index::build(&draft));
        let (summary, found) = beside(
            large,
            || self.write_index(texts.and(index)?),
            || survey(&draft),
        );
        Ok((summary?, found))
    }

    fn write_index(&mut self, mut index: index::Index) -> io::Result<Summary> {
        let (out, tree) = (&mut self.out, self.trees);
        out.section(kind::SUMMARY, tree, &[index.summary])?;
        out.section(kind::NODES, tree, index.nodes.all())?;
        out.section(kind::LEAF_NODES, tree, &index.leaf_nodes)?;
        out.section(kind::REACH, tree, &index.reach)?;
        out.section(kind::KIDS, tree, &index.kids)?;
        out.section(kind::STEPS, tree, &index.steps)?;
        self.trees += 1;
        Ok(index.summary)
    }

    /// The columns that come straight from the draft.
    fn write_text(&mut self, draft: &Draft) -> io::Result<()> {
        let (out, tree) = (&mut self.out, self.trees);
        out.section(kind::PARENTS, tree, &draft.parents)?;
        let measured = draft.lengths.iter().any(|length| !length.is_nan());
        out.section(
            kind::LENGTHS,
            tree,
            if measured { &draft.lengths[..] } else { &[] },
        )?;
        self.write_texts(draft, &draft.labels, kind::LABELS)?;
        self.write_sparse(draft, &draft.notes, kind::NOTES)?;
        let taxa = &draft.taxa;
        self.write_texts(draft, &taxa.ids, kind::IDS)?;
        self.write_texts(draft, &taxa.rank_names, kind::RANK_NAMES)?;
        taxa.aliases
            .iter()
            .zip(kind::ALIASES)
            .try_for_each(|(list, kinds)| self.write_sparse(draft, list, kinds))?;
        let out = &mut self.out;
        if !taxa.ranks.is_empty() {
            out.section(kind::RANKS, tree, &taxa.ranks)?;
        }
        if !draft.preamble.is_empty() {
            out.section(kind::PREAMBLE, tree, draft.preamble.as_bytes())?;
        }
        if !draft.origin.is_empty() {
            out.section(kind::ORIGIN, tree, &draft.origin)?;
            out.section(kind::IMAGE, tree, &draft.image)?;
        }
        Ok(())
    }

    fn write_texts(
        &mut self,
        draft: &Draft,
        spans: &[Span],
        kinds: [[u8; 4]; 2],
    ) -> io::Result<()> {
        if spans.is_empty() {
            return Ok(());
        }
        let (out, mut buffer) = (&mut self.out, Vec::with_capacity(1 << 12));
        for spans in spans.chunks(1 << 12) {
            // A table's texts lie scattered. Loads that wait for nothing fetch them side by side.
            std::hint::black_box(
                spans
                    .iter()
                    .fold(0, |all, &span| all | draft.first_byte(span)),
            );
            for &span in spans {
                buffer.extend_from_slice(draft.text(span));
                buffer.push(0);
            }
            if buffer.len() >= 1 << 19 {
                out.append(&buffer)?;
                buffer.clear();
            }
        }
        out.append(&buffer)?;
        out.close(kinds[0], self.trees)?;
        let (mut end, mut ends) = (0, Vec::new());
        for spans in spans.chunks(1 << 15) {
            ends.clear();
            ends.extend(spans.iter().map(|&span| {
                end += draft.text(span).len() as u64 + 1;
                end
            }));
            out.append(bytemuck::cast_slice(&ends))?;
        }
        out.close(kinds[1], self.trees)
    }

    /// The entries of one node, which are neighbours, become one text.
    fn write_sparse(
        &mut self,
        draft: &Draft,
        entries: &[(NodeId, Span)],
        kinds: [[u8; 4]; 3],
    ) -> io::Result<()> {
        if entries.is_empty() {
            return Ok(());
        }
        let (mut nodes, mut ends) = (
            Vec::with_capacity(entries.len()),
            Vec::with_capacity(entries.len()),
        );
        let mut text = Vec::with_capacity(
            entries
                .iter()
                .map(|entry| draft.text(entry.1).len() + 1)
                .sum(),
        );
        for own in entries.chunk_by(|a, b| a.0 == b.0) {
            own.iter()
                .for_each(|entry| text.extend_from_slice(draft.text(entry.1)));
            text.push(0);
            nodes.push(own[0].0);
            ends.push(text.len() as u64);
        }
        self.out.section(kinds[0], self.trees, &nodes)?;
        self.out.section(kinds[1], self.trees, &text)?;
        self.out.section(kinds[2], self.trees, &ends)
    }
}

#[derive(Clone)]
pub struct Twt {
    mapping: Arc<Mapping>,
    table: Vec<Section>,
    pub about: About,
    /// At least one. In a file of nothing but an alignment, that is the tree of its names.
    pub trees: Vec<Arc<Tree>>,
    /// A root with a leaf for each sequence, and the [`Tree::cells`].
    pub alignment: Option<Arc<Tree>>,
}

impl Twt {
    /// Takes the same time at any size.
    pub fn open(path: &Path) -> Result<Twt> {
        let open = || Twt::new(Mapping::of_file(path)?);
        open().with_context(|| path.display().to_string())
    }

    pub fn create(path: &Path, fill: impl FnOnce(&mut TwtWriter) -> Result<About>) -> Result<()> {
        output::write_file(path, |out| TwtWriter::run(out, fill))
    }

    pub fn in_memory(fill: impl FnOnce(&mut TwtWriter) -> Result<About>) -> Result<Twt> {
        let mut bytes = Cursor::new(Vec::new());
        TwtWriter::run(&mut bytes, fill)?;
        Twt::from_bytes(bytes.get_ref())
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Twt> {
        Twt::new(Mapping::of_bytes(bytes)?)
    }

    pub(super) fn new(mapping: Mapping) -> Result<Twt> {
        let table = container::read_table(&mapping.bytes)?;
        let about = table.iter().find(|section| section.kind == kind::ABOUT);
        let about =
            about.and_then(|section| serde_json::from_slice(&mapping.bytes[section.range()]).ok());
        let mapping = Arc::new(mapping);
        let trees = table
            .chunk_by(|a, b| a.tree == b.tree)
            .filter(|sections| sections[0].tree != super::NONE);
        let mut trees = trees
            .map(|sections| Tree::new(mapping.clone(), sections).map(Arc::new))
            .collect::<Result<Vec<_>>>()?;
        ensure!(!trees.is_empty(), "the file holds no tree");
        let alignment = trees.iter().find(|tree| tree.cells().is_some()).cloned();
        if trees.iter().any(|tree| tree.cells().is_none()) {
            trees.retain(|tree| tree.cells().is_none());
        }
        Ok(Twt {
            mapping,
            about: about.unwrap_or_default(),
            trees,
            alignment,
            table,
        })
    }

    /// Stands for a whole file, and reads only its table, which holds the checksum of every section.
    pub fn digest(file: &[u8]) -> u128 {
        xxhash_rust::xxh3::xxh3_128(bytemuck::cast_slice(
            &container::read_table(file).unwrap_or_default(),
        ))
    }

    pub fn bytes(&self) -> &[u8] {
        &self.mapping.bytes
    }

    /// The file that is mapped, which for text is the one in the cache.
    pub fn path(&self) -> Option<&Path> {
        self.mapping.path.as_deref()
    }

    pub fn verify(&self, progress: &Progress) -> Result<()> {
        container::verify(self.bytes(), &self.table, progress)
    }
}
