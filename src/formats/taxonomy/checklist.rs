//! Taxa that arrive in any order and name each other by id, on their way to being a tree.
//!
//! Their text goes straight into the draft of the tree, and links are kept as [`Key`]s. Only when
//! all rows are in are the links followed, and the nodes added in preorder.

use std::{
    collections::HashMap,
    ops::{Index, IndexMut},
};

use anyhow::{Result, anyhow, ensure};

use super::keys::{Key, KeyTable, Target, TaxonIndex};
use crate::{
    base::text::shortened,
    formats::{
        assemble::assemble,
        limits,
        sink::{PlaceInFile, TreeSink},
        source::ReadContext,
    },
    store::{AliasKind, Draft, NONE, NodeId, TextSpan, note::push_attribute, support::is_support},
};

/// The node that is added above the taxa whose parent has no row.
const ORPHANS_NAME: &str = "(orphans)";
/// The node that is added above several roots.
const ROOT_NAME: &str = "(root)";
/// Those two.
const MAX_ADDED_NODES: usize = 2;
/// What tables give as the parent of a root. It counts only if no taxon has that id.
const IDS_OF_NO_PARENT: [&str; 13] = [
    "0", "-1", "-1.0", "NA", "NULL", "null", "None", "none", "\\N", "-", "nan", "NaN", "<NA>",
];

/// An accepted taxon. Its text is in the checklist's draft.
#[derive(Clone, Copy, Default)]
pub struct Taxon {
    pub id: TextSpan,
    pub name: TextSpan,
    pub parent: Option<Key>,
    /// From [`Checklist::rank_number`].
    pub rank: u32,
    /// The line of its row, for messages.
    pub line: u32,
}

/// A taxon as a row gives it, in a table where each has an id.
pub struct TaxonRecord<'a> {
    pub id: &'a str,
    /// It is empty for a root.
    pub parent_id: &'a str,
    pub rank: &'a str,
    /// If it is empty, the id stands in.
    pub name: &'a str,
    pub line: u32,
}

/// A synonym or a former id, of a taxon that may come later or never.
struct Alias {
    taxon: Key,
    kind: AliasKind,
    text: TextSpan,
}

struct Note {
    taxon: TaxonIndex,
    text: TextSpan,
}

struct BranchLength {
    taxon: TaxonIndex,
    length: f64,
}

/// The taxa that have been read so far. It can be indexed by [`TaxonIndex`].
#[derive(Default)]
pub struct Checklist {
    pub keys: KeyTable,
    /// Whether a parent `0` that has no row is a root, and not a word for no parent.
    pub zero_may_be_root: bool,
    /// Whether an inner node's name that reads as a support is one.
    pub has_support_labels: bool,
    /// Whether a species has been named with its genus, which the user is then told.
    pub has_made_binomials: bool,
    /// Holds the text, and gets its nodes at the end.
    draft: Draft,
    taxa: Vec<Taxon>,
    aliases: Vec<Alias>,
    notes: Vec<Note>,
    lengths: Vec<BranchLength>,
    /// What rows have called the parents that had no row yet.
    parent_names: HashMap<Key, Box<str>, foldhash::fast::RandomState>,
}

impl Index<TaxonIndex> for Checklist {
    type Output = Taxon;

    #[inline]
    fn index(&self, taxon: TaxonIndex) -> &Taxon {
        &self.taxa[taxon.index()]
    }
}

impl IndexMut<TaxonIndex> for Checklist {
    #[inline]
    fn index_mut(&mut self, taxon: TaxonIndex) -> &mut Taxon {
        &mut self.taxa[taxon.index()]
    }
}

/// How the taxa hang together, in the form that [`assemble`] takes.
struct Hierarchy {
    /// The index of each taxon's parent, or [`NONE`] for the root.
    parents: Vec<u32>,
    /// It is [`NONE`] if every taxon has a parent, which means that there is a cycle.
    root: u32,
}

impl Checklist {
    pub fn taxon_count(&self) -> usize {
        self.taxa.len()
    }

    /// Stores the text of a name or an id.
    #[inline]
    pub fn keep(&mut self, text: &str) -> TextSpan {
        self.draft.store_text(text.as_bytes())
    }

    /// The number of a rank, which is given out when the rank is first seen. No rank is 0.
    #[inline]
    pub fn rank_number(&mut self, rank: &str) -> u32 {
        self.draft.intern_rank(rank)
    }

    /// Adds a taxon, which nothing can point to if it has no key. If the key is taken, the taxon is
    /// left out, and this returns `None`.
    #[inline]
    pub fn add(&mut self, key: Option<Key>, taxon: Taxon) -> Result<Option<TaxonIndex>> {
        ensure!(
            self.taxa.len() + MAX_ADDED_NODES < *limits::MAX_IMPORTED_NODES && self.keys.has_room(),
            limits::too_many_nodes()
        );
        let index = TaxonIndex(self.taxa.len() as u32);
        if let Some(key) = key
            && !self.keys.claim(key, Target::Taxon(index), taxon.line)
        {
            return Ok(None);
        }
        self.taxa.push(taxon);
        Ok(Some(index))
    }

    #[inline]
    pub fn add_record(&mut self, record: TaxonRecord) -> Result<()> {
        let key = self.keys.of_id(record.id);
        let parent = self.keys.of_optional_id(record.parent_id);
        let rank = self.rank_number(record.rank);
        let id = self.keep(record.id);
        let name = if record.name.is_empty() {
            id
        } else {
            self.keep(record.name)
        };
        let taxon = Taxon {
            id,
            name,
            parent,
            rank,
            line: record.line,
        };
        self.add(Some(key), taxon)?;
        Ok(())
    }

    /// Keeps what a row calls its parent, in case that turns out to be a root with no row.
    pub fn remember_parent(&mut self, parent: Key, name: &str) {
        if self.keys.find(parent).is_none() {
            self.parent_names
                .entry(parent)
                .or_insert_with(|| name.into());
        }
    }

    /// Gives a taxon another name or id, unless `alias` is empty.
    pub fn add_alias(&mut self, taxon: Key, kind: AliasKind, alias: &str) {
        if !alias.is_empty() {
            let text = self.draft.store_alias(alias);
            self.aliases.push(Alias { taxon, kind, text });
        }
    }

    /// Adds a synonym that has a row. Whatever points to its `key` then means the accepted taxon.
    pub fn add_synonym(&mut self, key: Option<Key>, accepted: Key, name: &str, line: u32) {
        if let Some(key) = key
            && !self.keys.claim(key, Target::SynonymOf(accepted), line)
        {
            return;
        }
        self.add_alias(accepted, AliasKind::Synonyms, name);
    }

    /// `note` is one or more comments, with their brackets.
    pub fn add_note(&mut self, taxon: TaxonIndex, note: &str) {
        let text = self.keep(note);
        self.notes.push(Note { taxon, text });
    }

    pub fn set_length(&mut self, taxon: TaxonIndex, length: f64) {
        self.lengths.push(BranchLength { taxon, length });
    }

    /// Makes the tree, and hands it to `sink`.
    pub fn finish(self, file_name: &str, sink: &mut TreeSink) -> Result<()> {
        // Indexing the tree takes the most memory, and all else has been freed by then.
        let draft = self.into_draft(file_name, sink.reading)?;
        sink.add_tree(draft, PlaceInFile::Last)
    }

    fn into_draft(mut self, file_name: &str, reading: &ReadContext) -> Result<Draft> {
        ensure!(
            !self.taxa.is_empty(),
            "{file_name}: the table has no accepted taxon"
        );
        self.add_roots_without_rows(reading)?;
        let hierarchy = self.link_parents(reading);
        if self.has_support_labels {
            self.turn_labels_into_supports(&hierarchy, reading);
        }
        let nodes = self.add_nodes(hierarchy, file_name)?;
        for note in &self.notes {
            let node = nodes[note.taxon.index()];
            self.draft.add_stored_note(node, note.text);
        }
        for branch in &self.lengths {
            let node = nodes[branch.taxon.index()];
            self.draft.set_length(node, Some(branch.length));
        }
        self.attach_aliases(&nodes, reading);

        let repeats = self.keys.repeats();
        let ending = format!(
            "left out, having an earlier row's id (first on line {})",
            repeats.first_line
        );
        reading.warn_counted(repeats.count, "row is", "rows are", &ending);
        Ok(self.draft)
    }

    /// Adds the roots of a list of edges. Where a root has a row, a parent with none is more likely
    /// a slip, and its children stay orphans.
    fn add_roots_without_rows(&mut self, reading: &ReadContext) -> Result<()> {
        let mut parent_names = std::mem::take(&mut self.parent_names);
        if parent_names.is_empty() {
            return Ok(());
        }
        let no_parent_keys = IDS_OF_NO_PARENT.map(|id| self.keys.of_id(id));
        let zero_root = self.zero_may_be_root.then_some(self.keys.of_id("0"));
        let mut rowless_parents = Vec::new();
        for (index, taxon) in (0..).map(TaxonIndex).zip(&self.taxa) {
            let Some(parent) = taxon.parent else {
                return Ok(());
            };
            match self.keys.find(parent) {
                Some(found) if found == index => return Ok(()),
                Some(_) => {}
                None if no_parent_keys.contains(&parent) && Some(parent) != zero_root => {
                    return Ok(());
                }
                None => rowless_parents.extend(parent_names.remove_entry(&parent)),
            }
        }
        if rowless_parents.len() > 1 {
            reading.warn(format!(
                "{} parents are nobody's child, and are put under \"{ROOT_NAME}\"",
                rowless_parents.len()
            ));
        }
        for (key, name) in rowless_parents {
            let name = self.keep(&name);
            let has_ids = !self.taxa[0].id.is_empty();
            let root = Taxon {
                id: if has_ids { name } else { TextSpan::default() },
                name,
                ..Taxon::default()
            };
            self.add(Some(key), root)?;
        }
        Ok(())
    }

    /// Finds each taxon's parent, and adds the taxa that it takes to have a single root.
    fn link_parents(&mut self, reading: &ReadContext) -> Hierarchy {
        let no_parent_keys = IDS_OF_NO_PARENT.map(|id| self.keys.of_id(id));
        let mut parents = Vec::with_capacity(self.taxa.len() + MAX_ADDED_NODES);
        let mut roots = Vec::new();
        let mut orphans = Vec::new();
        for (index, taxon) in (0..).map(TaxonIndex).zip(&self.taxa) {
            match taxon.parent.and_then(|key| self.keys.find(key)) {
                Some(parent) if parent != index => parents.push(parent.0),
                None if taxon
                    .parent
                    .is_some_and(|key| !no_parent_keys.contains(&key)) =>
                {
                    parents.push(NONE);
                    orphans.push(index);
                }
                // A root names no parent, or itself, as NCBI's does.
                _ => {
                    parents.push(NONE);
                    roots.push(index);
                }
            }
        }
        if let Some(&first_orphan) = orphans.first() {
            let ending = format!(
                "put under \"{ORPHANS_NAME}\", having a parent with no row (first on line {})",
                self[first_orphan].line
            );
            reading.warn_counted(orphans.len(), "taxon is", "taxa are", &ending);
            roots.push(self.add_parent_of(&orphans, ORPHANS_NAME, &mut parents));
        }
        let root = match roots[..] {
            [] => NONE,
            [only_root] => only_root.0,
            _ => self.add_parent_of(&roots, ROOT_NAME, &mut parents).0,
        };
        Hierarchy { parents, root }
    }

    /// Adds a taxon that the file does not have, above `children`.
    fn add_parent_of(
        &mut self,
        children: &[TaxonIndex],
        name: &str,
        parents: &mut Vec<u32>,
    ) -> TaxonIndex {
        let added = TaxonIndex(self.taxa.len() as u32);
        for child in children {
            parents[child.index()] = added.0;
        }
        let name = self.keep(name);
        self.taxa.push(Taxon {
            name,
            ..Taxon::default()
        });
        parents.push(NONE);
        added
    }

    /// A leaf keeps its name, even if that is a number.
    fn turn_labels_into_supports(&mut self, hierarchy: &Hierarchy, reading: &ReadContext) {
        let earlier_notes = self.notes.len();
        for &parent in hierarchy.parents.iter().filter(|&&parent| parent != NONE) {
            let parent = TaxonIndex(parent);
            let label = String::from_utf8_lossy(self.draft.text(self[parent].name));
            if is_support(&label) {
                let mut note = String::new();
                push_attribute(&mut note, "support", &label);
                self.add_note(parent, &note);
                self[parent].name = TextSpan::default();
            }
        }
        if self.notes.len() > earlier_notes {
            reading.guess(
                "the numbers that label inner nodes are supports; \
                 --columns name=label keeps them as names",
            );
        }
    }

    /// Moves the taxa into the draft, and returns each one's node.
    fn add_nodes(&mut self, hierarchy: Hierarchy, file_name: &str) -> Result<Vec<NodeId>> {
        let taxa = std::mem::take(&mut self.taxa);
        let fill_node = |draft: &mut Draft, node: NodeId, index: usize| {
            let taxon = &taxa[index];
            draft.set_stored_label(node, taxon.name);
            draft.set_taxon_id(node, taxon.id);
            draft.set_rank(node, taxon.rank);
        };
        let draft = &mut self.draft;
        assemble(draft, &hierarchy.parents, hierarchy.root, fill_node).map_err(|cycle| {
            let taxon = &taxa[cycle.item];
            let name = shortened(&String::from_utf8_lossy(draft.text(taxon.name)), 40);
            anyhow!(
                "{file_name}:{}: the parents form a cycle: \"{name}\" is its own ancestor",
                taxon.line
            )
        })
    }

    /// A former id of a taxon that has no row is dropped without a warning.
    fn attach_aliases(&mut self, nodes: &[NodeId], reading: &ReadContext) {
        let mut stray_synonyms: usize = 0;
        for alias in std::mem::take(&mut self.aliases) {
            if let Some(taxon) = self.keys.find(alias.taxon) {
                let node = nodes[taxon.index()];
                self.draft.add_alias(node, alias.kind, alias.text);
            } else if matches!(alias.kind, AliasKind::Synonyms) {
                stray_synonyms += 1;
            }
        }
        reading.warn_counted(
            stray_synonyms,
            "synonym is",
            "synonyms are",
            "left out, being of a taxon with no row",
        );
    }
}
