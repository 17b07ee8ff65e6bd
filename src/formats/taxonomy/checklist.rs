//! Taxa that arrive in any order and name each other by id, on their way to being a tree.

use std::collections::HashMap;

use anyhow::{Result, anyhow, ensure};
use xxhash_rust::xxh3::xxh3_128_with_seed;

use crate::{
    base::text::shortened,
    formats::{assemble::assemble, intake::Intake, limits},
    store::{Aliases, Draft, NONE, NodeId, Span},
};

/// Most ids are numbers below this, and need no hashing.
const DIRECT: u32 = 1 << 24;
/// Set where an id is a synonym's. The rest is the key of what it stands for.
const SYNONYM: u32 = 1 << 31;
const ORPHANS: &str = "(orphans)";
const TOP: &str = "(root)";

/// Stands for an id, or for a place in a lineage.
#[derive(Clone, Copy, PartialEq)]
pub struct Key(u32);

#[derive(Clone, Copy, Default)]
pub struct Taxon {
    pub id: Span,
    pub name: Span,
    pub parent: Option<Key>,
    pub rank: u32,
    pub line: u32,
}

pub struct Checklist {
    /// Holds the text, and gets its nodes at the end.
    pub draft: Draft,
    pub taxa: Vec<Taxon>,
    keys: HashMap<u128, Key, foldhash::fast::RandomState>,
    /// For each direct key and each other one: 0, its taxon's index plus 1, or a [`SYNONYM`].
    holders: [Vec<u32>; 2],
    aliases: Vec<(Key, Aliases, Span)>,
    pub notes: Vec<(usize, Span)>,
    pub lengths: Vec<(usize, f64)>,
    /// The rows whose id was taken, and the first one's line.
    repeats: (u64, u32),
}

impl Checklist {
    pub fn new() -> Checklist {
        let (draft, taxa, keys, holders, aliases, notes, lengths) = Default::default();
        Checklist {
            draft,
            taxa,
            keys,
            holders,
            aliases,
            notes,
            lengths,
            repeats: (0, 0),
        }
    }

    #[inline]
    pub fn key(&mut self, id: &str) -> Key {
        let digits = (1..=8).contains(&id.len()) && !id.starts_with('0');
        let number = id.bytes().take(8).try_fold(0, |sum, byte| {
            byte.is_ascii_digit()
                .then(|| sum * 10 + u32::from(byte - b'0'))
        });
        number
            .filter(|&number| digits && number < DIRECT)
            .map_or_else(|| self.hashed(id, 0), Key)
    }

    fn hashed(&mut self, text: &str, seed: u64) -> Key {
        let next = Key(DIRECT + self.keys.len() as u32);
        *self
            .keys
            .entry(xxh3_128_with_seed(text.as_bytes(), seed))
            .or_insert(next)
    }

    /// The place of a name of a rank under a parent.
    pub fn place(&mut self, parent: Option<Key>, rank: u32, name: &str) -> Key {
        self.hashed(
            name,
            u64::from(parent.map_or(NONE, |key| key.0)) << 32 | u64::from(rank + 1),
        )
    }

    #[inline]
    fn holder(&mut self, Key(key): Key) -> &mut u32 {
        let (table, at) = if key < DIRECT {
            (&mut self.holders[0], key)
        } else {
            (&mut self.holders[1], key - DIRECT)
        };
        if table.len() <= at as usize {
            table.resize(at as usize + 4096, 0);
        }
        &mut table[at as usize]
    }

    /// The taxon that has the key, or that its synonym stands for.
    #[inline]
    pub fn find(&mut self, mut key: Key) -> Option<usize> {
        for _ in 0..8 {
            match *self.holder(key) {
                held if held & SYNONYM == 0 => return (held as usize).checked_sub(1),
                held => key = Key(held & !SYNONYM),
            }
        }
        None
    }

    /// False if the key is taken, and the row is then counted as a repeat.
    #[inline]
    fn claim(&mut self, key: Key, held: u32, line: u32) -> bool {
        let holder = self.holder(key);
        let free = *holder == 0;
        *holder = if free { held } else { *holder };
        if !free {
            self.repeats = (
                self.repeats.0 + 1,
                if self.repeats.0 == 0 {
                    line
                } else {
                    self.repeats.1
                },
            );
        }
        free
    }

    /// Gives its index, or none if its key is taken.
    #[inline]
    pub fn add(&mut self, key: Option<Key>, taxon: Taxon) -> Result<Option<usize>> {
        ensure!(
            self.taxa.len() + 2 < *limits::NODES && self.keys.len() < 1 << 30,
            limits::too_many_nodes()
        );
        let free = key.is_none_or(|key| self.claim(key, self.taxa.len() as u32 + 1, taxon.line));
        self.taxa.extend(free.then_some(taxon));
        Ok(free.then(|| self.taxa.len() - 1))
    }

    /// Lets a taxon go by one more key. False if that is taken.
    pub fn share(&mut self, key: Key, index: usize, line: u32) -> bool {
        self.claim(key, index as u32 + 1, line)
    }

    pub fn add_alias(&mut self, of: Key, kind: Aliases, alias: &str) {
        if !alias.is_empty() {
            self.aliases.push((of, kind, self.draft.keep_alias(alias)));
        }
    }

    /// Whatever names the synonym's own key is then taken to mean the accepted taxon.
    pub fn add_synonym(&mut self, own: Option<Key>, accepted: Key, name: &str, line: u32) {
        if own.is_none_or(|own| self.claim(own, accepted.0 | SYNONYM, line)) {
            self.add_alias(accepted, Aliases::Synonyms, name);
        }
    }

    /// Adds a node of treewall's own, above others.
    fn gather(&mut self, name: &str, parents: &mut Vec<u32>, below: &[u32]) -> u32 {
        below
            .iter()
            .for_each(|&item| parents[item as usize] = self.taxa.len() as u32);
        self.taxa.push(Taxon {
            name: self.draft.keep(name.as_bytes()),
            ..Taxon::default()
        });
        parents.push(NONE);
        parents.len() as u32 - 1
    }

    pub fn finish(mut self, file: &str, intake: &mut Intake) -> Result<()> {
        ensure!(
            !self.taxa.is_empty(),
            "{file}: the table has no accepted taxon"
        );
        let (reading, nothing) = (
            intake.reading,
            ["0", "-1", "NA", "NULL", "null", "None", "none", "\\N", "-"].map(|id| self.key(id)),
        );
        let (mut parents, mut roots, mut orphans) = (
            Vec::with_capacity(self.taxa.len() + 2),
            Vec::new(),
            Vec::new(),
        );
        for item in 0..self.taxa.len() {
            let named = self.taxa[item].parent;
            let parent = named.and_then(|key| self.find(key));
            match parent {
                Some(parent) if parent != item => {}
                None if named.is_some_and(|key| !nothing.contains(&key)) => {
                    orphans.push(item as u32)
                }
                _ => roots.push(item as u32),
            }
            parents.push(
                parent
                    .filter(|&parent| parent != item)
                    .map_or(NONE, |parent| parent as u32),
            );
        }
        if let Some(&first) = orphans.first() {
            let rest = format!(
                "put under \"{ORPHANS}\", having a parent with no row (first on line {})",
                self.taxa[first as usize].line
            );
            reading.warn_of(orphans.len(), "taxon is", "taxa are", &rest);
            roots.push(self.gather(ORPHANS, &mut parents, &orphans));
        }
        let root = if roots.len() > 1 {
            self.gather(TOP, &mut parents, &roots)
        } else {
            roots.pop().unwrap_or(NONE)
        };
        let (taxa, mut draft) = (
            std::mem::take(&mut self.taxa),
            std::mem::take(&mut self.draft),
        );
        let fill = |draft: &mut Draft, node: NodeId, item: usize| {
            draft.set_kept_label(node, taxa[item].name);
            draft.set_id(node, taxa[item].id);
            draft.set_rank(node, taxa[item].rank);
        };
        let nodes = assemble(&mut draft, &parents, root, fill).map_err(|item| {
            let name = shortened(&String::from_utf8_lossy(draft.text(taxa[item].name)), 40);
            anyhow!(
                "{file}:{}: the parents form a cycle: \"{name}\" is its own ancestor",
                taxa[item].line
            )
        })?;
        drop((taxa, parents));
        self.notes
            .iter()
            .for_each(|&(item, note)| draft.add_kept_note(nodes[item], note));
        self.lengths
            .iter()
            .for_each(|&(item, length)| draft.set_length(nodes[item], Some(length)));
        let mut stray = 0;
        for (key, kind, alias) in std::mem::take(&mut self.aliases) {
            match self.find(key) {
                Some(item) => draft.add_alias(nodes[item], kind, alias),
                None => stray += usize::from(matches!(kind, Aliases::Synonyms)),
            }
        }
        reading.warn_of(
            stray,
            "synonym is",
            "synonyms are",
            "left out, being of a taxon with no row",
        );
        let rest = format!(
            "left out, having an earlier row's id (first on line {})",
            self.repeats.1
        );
        reading.warn_of(self.repeats.0, "row is", "rows are", &rest);
        drop((self, nodes));
        intake.add(draft, true)
    }
}
