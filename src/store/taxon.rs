//! What a node of a taxonomy has besides its name: an id, a rank, synonyms, and the former ids that
//! were merged into it.
//!
//! Each is a column of its own, which a plain tree lacks. This file has both sides: filling them in
//! a [`Draft`], and reading them from a [`Tree`]. In Newick they travel as one comment.

use std::{borrow::Cow, collections::HashMap};

use super::{
    Draft, NodeId, Tree,
    columns::SparseTextColumn,
    draft::{NodeText, TextSpan},
    note::{attributes, escaped, is_only_attributes, push_attribute, unescaped},
};

/// One of the values that a taxon may have. Each is a key of the comment that carries a taxon
/// through Newick.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TaxonKey {
    /// It is always first in the comment, and marks the comment as a taxon's.
    Id,
    Rank,
    Synonyms,
    FormerIds,
}

impl TaxonKey {
    /// In the order in which they are written.
    pub const ALL: [TaxonKey; 4] = [
        TaxonKey::Id,
        TaxonKey::Rank,
        TaxonKey::Synonyms,
        TaxonKey::FormerIds,
    ];

    /// How files spell it.
    #[inline]
    pub fn name(self) -> &'static str {
        match self {
            TaxonKey::Id => "taxon_id",
            TaxonKey::Rank => "rank",
            TaxonKey::Synonyms => "synonyms",
            TaxonKey::FormerIds => "former_ids",
        }
    }

    #[inline]
    pub fn from_name(name: &str) -> Option<TaxonKey> {
        TaxonKey::ALL.into_iter().find(|key| key.name() == name)
    }
}

/// The rank number of a node that has no rank. Ranks are numbered from 1 in each tree.
const NO_RANK: u32 = 0;

/// The rank that a name's prefix stands for, as in `g__Vibrio`. It is empty if there is none.
#[inline]
pub fn rank_of_prefix(name: &str) -> &'static str {
    match name.as_bytes() {
        [b's', b'k', b'_', b'_', ..] => "superkingdom",
        [letter, b'_', b'_', ..] => rank_of_letter(*letter),
        _ => "",
    }
}

/// The rank that classifiers mean by a letter in lower case. It is empty if there is none.
#[inline]
pub fn rank_of_letter(letter: u8) -> &'static str {
    match letter {
        b'd' => "domain",
        b'k' => "kingdom",
        b'p' => "phylum",
        b'c' => "class",
        b'o' => "order",
        b'f' => "family",
        b'g' => "genus",
        b's' => "species",
        b't' => "strain",
        _ => "",
    }
}

/// It follows each stored alias, and is escaped inside one.
const ALIAS_END: &str = "|";

/// One of the two lists of other names that a taxon may have.
#[derive(Clone, Copy)]
pub enum AliasKind {
    Synonyms,
    FormerIds,
}

/// The taxonomy's columns in a [`Draft`].
#[derive(Default)]
pub(super) struct TaxaDraft {
    /// Each node's id. The column ends after the last node that has one.
    pub ids: Vec<TextSpan>,
    /// Each node's rank number. The column ends after the last node that has a rank.
    pub ranks: Vec<u32>,
    /// The names of rank 1 and up.
    pub rank_names: Vec<TextSpan>,
    /// The number for each spelling of a rank that has been seen.
    rank_numbers: HashMap<Box<str>, u32, foldhash::fast::RandomState>,
    pub synonyms: Vec<NodeText>,
    pub former_ids: Vec<NodeText>,
}

/// Sets a node's value in a column that is only as long as it needs to be.
#[inline]
fn set_growing<T: Clone + Default>(column: &mut Vec<T>, node: NodeId, value: T) {
    column.resize(column.len().max(node.index() + 1), T::default());
    column[node.index()] = value;
}

impl Draft {
    /// The number of a rank, which it gets when it is first seen. Ranks are free text, and are kept
    /// in lower case. The empty name has the number 0, for no rank.
    #[inline]
    pub fn intern_rank(&mut self, name: &str) -> u32 {
        match self.taxa.rank_numbers.get(name) {
            Some(&number) => number,
            None => self.add_rank_spelling(name),
        }
    }

    fn add_rank_spelling(&mut self, name: &str) -> u32 {
        let lower_case = name.to_lowercase();
        // The second test makes sure that the recursion ends.
        let number = if lower_case != name && lower_case == lower_case.to_lowercase() {
            self.intern_rank(&lower_case)
        } else if name.is_empty() {
            NO_RANK
        } else {
            let span = self.store_text(name.as_bytes());
            self.taxa.rank_names.push(span);
            self.taxa.rank_names.len() as u32
        };
        self.taxa.rank_numbers.insert(name.into(), number);
        number
    }

    /// Gives the node a rank by its number in this draft. The number 0 changes nothing.
    #[inline]
    pub fn set_rank(&mut self, node: NodeId, number: u32) {
        if number != NO_RANK {
            set_growing(&mut self.taxa.ranks, node, number);
        }
    }

    /// An empty `id` changes nothing.
    #[inline]
    pub fn set_taxon_id(&mut self, node: NodeId, id: TextSpan) {
        if !id.is_empty() {
            set_growing(&mut self.taxa.ids, node, id);
        }
    }

    pub fn has_taxon_ids(&self) -> bool {
        !self.taxa.ids.is_empty()
    }

    /// Stores one synonym or former id, in the form that [`Draft::add_alias`] takes.
    pub fn store_alias(&mut self, alias: &str) -> TextSpan {
        self.store_alias_list(&escaped(alias, ALIAS_END))
    }

    /// Stores aliases that are escaped already, and have bars between them.
    fn store_alias_list(&mut self, list: &str) -> TextSpan {
        self.store_text([list, ALIAS_END].concat().as_bytes())
    }

    pub fn add_alias(&mut self, node: NodeId, kind: AliasKind, span: TextSpan) {
        let column = match kind {
            AliasKind::Synonyms => &mut self.taxa.synonyms,
            AliasKind::FormerIds => &mut self.taxa.former_ids,
        };
        column.push(NodeText { node, span });
    }

    /// Sets the value of the [`TaxonKey`] with that name, in the form in which
    /// [`Tree::taxon_value`] gives it. For any other name it does nothing, and returns false.
    pub fn set_taxon_value(&mut self, node: NodeId, key_name: &str, value: &str) -> bool {
        let Some(key) = TaxonKey::from_name(key_name) else {
            return false;
        };
        if value.is_empty() {
            return true;
        }
        match key {
            TaxonKey::Id => {
                let id = self.store_text(value.as_bytes());
                self.set_taxon_id(node, id);
            }
            TaxonKey::Rank => {
                let number = self.intern_rank(value);
                self.set_rank(node, number);
            }
            TaxonKey::Synonyms => {
                let list = self.store_alias_list(value);
                self.add_alias(node, AliasKind::Synonyms, list);
            }
            TaxonKey::FormerIds => {
                let list = self.store_alias_list(value);
                self.add_alias(node, AliasKind::FormerIds, list);
            }
        }
        true
    }

    /// As [`Draft::add_note`], but a comment that [`Tree::push_taxon_comment`] wrote goes back into
    /// the taxonomy's columns.
    #[inline]
    pub fn add_comment(&mut self, node: NodeId, comment: &[u8]) {
        let Some(taxon_comment) = as_taxon_comment(comment) else {
            self.add_note(node, comment);
            return;
        };
        for (key, value) in attributes(taxon_comment) {
            self.set_taxon_value(node, key, &unescaped(value));
        }
    }

    /// Gives `node` the id, the rank and the aliases that `source_node` has in `source`.
    #[inline]
    pub fn copy_taxon(&mut self, node: NodeId, source: &Tree, source_node: NodeId) {
        for (key, value) in source.taxon_attributes(source_node) {
            self.set_taxon_value(node, key, value);
        }
    }
}

/// The comment as text, if it starts with the id and holds nothing but [`TaxonKey`]s.
#[inline]
fn as_taxon_comment(comment: &[u8]) -> Option<&str> {
    if !comment.starts_with(b"[&taxon_id=") {
        return None;
    }
    let text = str::from_utf8(comment).ok()?;
    let is_only_taxon = is_only_attributes(text)
        && attributes(text).all(|(key, _)| TaxonKey::from_name(key).is_some());
    is_only_taxon.then_some(text)
}

impl Tree {
    /// It is empty if the node has none.
    #[inline]
    pub fn taxon_id(&self, node: NodeId) -> &str {
        self.text(&self.columns.taxon_ids, node.index())
    }

    pub fn has_taxon_ids(&self) -> bool {
        !self.columns.taxon_ids.ends.is_empty()
    }

    pub fn has_ranks(&self) -> bool {
        !self.columns.ranks.is_empty()
    }

    /// The number of the node's rank, from 1 to [`Tree::rank_count`], or 0 if it has none. Each
    /// tree numbers its ranks as it met them, so the numbers say nothing about their order.
    #[inline]
    pub fn rank_number(&self, node: NodeId) -> u32 {
        match self.column(&self.columns.ranks).get(node.index()) {
            Some(&number) if number <= self.rank_count() => number,
            _ => NO_RANK,
        }
    }

    /// How many different ranks the tree has.
    pub fn rank_count(&self) -> u32 {
        self.columns.rank_names.ends.item_count::<u64>() as u32
    }

    /// The name of a rank by its number. That of 0 is empty.
    pub fn rank_name(&self, number: u32) -> &str {
        if number == NO_RANK {
            return "";
        }
        self.text(&self.columns.rank_names, number as usize - 1)
    }

    /// The name of the node's rank. It is empty if the node has none.
    pub fn rank(&self, node: NodeId) -> &str {
        self.rank_name(self.rank_number(node))
    }

    #[inline]
    fn alias_column(&self, kind: AliasKind) -> &SparseTextColumn {
        match kind {
            AliasKind::Synonyms => &self.columns.synonyms,
            AliasKind::FormerIds => &self.columns.former_ids,
        }
    }

    /// The nodes that have aliases of that kind, in preorder.
    pub fn nodes_with_aliases(&self, kind: AliasKind) -> &[NodeId] {
        self.column(&self.alias_column(kind).nodes)
    }

    /// The node's aliases, escaped and with bars between them.
    fn alias_list(&self, node: NodeId, kind: AliasKind) -> &str {
        self.sparse_text(self.alias_column(kind), node)
            .trim_end_matches('|')
    }

    /// The node's synonyms or former ids, unescaped.
    pub fn aliases(&self, node: NodeId, kind: AliasKind) -> impl Iterator<Item = Cow<'_, str>> {
        self.alias_list(node, kind)
            .split('|')
            .filter(|alias| !alias.is_empty())
            .map(unescaped)
    }

    /// The node's value for a key. Aliases come as one text, escaped and with bars between them.
    pub fn taxon_value(&self, node: NodeId, key: TaxonKey) -> &str {
        match key {
            TaxonKey::Id => self.taxon_id(node),
            TaxonKey::Rank => self.rank(node),
            TaxonKey::Synonyms => self.alias_list(node, AliasKind::Synonyms),
            TaxonKey::FormerIds => self.alias_list(node, AliasKind::FormerIds),
        }
    }

    /// Whether any node has a value for the key.
    #[inline]
    pub fn has_taxon_column(&self, key: TaxonKey) -> bool {
        match key {
            TaxonKey::Id => self.has_taxon_ids(),
            TaxonKey::Rank => self.has_ranks(),
            TaxonKey::Synonyms => !self.columns.synonyms.nodes.is_empty(),
            TaxonKey::FormerIds => !self.columns.former_ids.nodes.is_empty(),
        }
    }

    /// The keys for which any node has a value.
    #[inline]
    pub fn taxon_columns(&self) -> impl Iterator<Item = TaxonKey> {
        TaxonKey::ALL
            .into_iter()
            .filter(|&key| self.has_taxon_column(key))
    }

    /// The name of each [`TaxonKey`] for which the node has a value, with that value.
    #[inline]
    pub fn taxon_attributes(&self, node: NodeId) -> impl Iterator<Item = (&'static str, &str)> {
        self.taxon_columns()
            .map(move |key| (key.name(), self.taxon_value(node, key)))
            .filter(|(_, value)| !value.is_empty())
    }

    /// Appends the comment that carries the node's taxon through Newick, if it has any such value.
    pub fn push_taxon_comment(&self, node: NodeId, out: &mut String) {
        if self.taxon_attributes(node).next().is_none() {
            return;
        }
        // The id comes first even if it is empty, since a reader knows the comment by it.
        let mut comment = String::new();
        push_attribute(&mut comment, TaxonKey::Id.name(), self.taxon_id(node));
        for (key, value) in self.taxon_attributes(node) {
            if key != TaxonKey::Id.name() {
                push_attribute(&mut comment, key, value);
            }
        }
        out.push_str(&comment);
    }
}
