//! What a node of a taxonomy has besides its name: an id, a rank, synonyms and the ids that were merged into it.

use std::collections::HashMap;

use super::{
    Draft, NodeId, Tree,
    container::Section,
    draft::Span,
    note::{self, attributes, escaped, unescaped},
    tree::{Sparse, Texts},
};

/// The keys of the comment that carries a taxon through Newick. The first is always there.
pub const TAXON_KEYS: [&str; 4] = ["taxon_id", "rank", "synonyms", "former_ids"];

/// A list of names or ids for each node.
#[derive(Clone, Copy)]
pub enum Aliases {
    Synonyms,
    FormerIds,
}

#[derive(Default)]
pub(super) struct TaxaDraft {
    /// These two end after the last node that has a value.
    pub ids: Vec<Span>,
    pub ranks: Vec<u32>,
    /// Rank 1 and up.
    pub rank_names: Vec<Span>,
    numbers: HashMap<Box<str>, u32, foldhash::fast::RandomState>,
    pub aliases: [Vec<(NodeId, Span)>; 2],
}

#[derive(Default)]
pub(super) struct Taxa {
    pub ids: Texts,
    pub ranks: Section,
    pub rank_names: Texts,
    pub aliases: [Sparse; 2],
}

#[inline]
fn set<T: Clone + Default>(column: &mut Vec<T>, node: NodeId, value: T) {
    column.resize(column.len().max(node.index() + 1), T::default());
    column[node.index()] = value;
}

impl Draft {
    /// Ranks are free text, in lower case. 0 is none.
    #[inline]
    pub fn rank_number(&mut self, name: &str) -> u32 {
        if let Some(&known) = self.taxa.numbers.get(name) {
            return known;
        }
        let number = match name.to_lowercase() {
            lower if lower != name && lower == lower.to_lowercase() => self.rank_number(&lower),
            _ if name.is_empty() => 0,
            _ => {
                let span = self.keep(name.as_bytes());
                self.taxa.rank_names.push(span);
                self.taxa.rank_names.len() as u32
            }
        };
        *self.taxa.numbers.entry(name.into()).or_insert(number)
    }

    #[inline]
    pub fn set_rank(&mut self, node: NodeId, number: u32) {
        if number > 0 {
            set(&mut self.taxa.ranks, node, number);
        }
    }

    #[inline]
    pub fn set_id(&mut self, node: NodeId, id: Span) {
        if !id.is_empty() {
            set(&mut self.taxa.ids, node, id);
        }
    }

    pub fn has_ids(&self) -> bool {
        !self.taxa.ids.is_empty()
    }

    /// The text to pass to [`Draft::add_alias`].
    pub fn keep_alias(&mut self, alias: &str) -> Span {
        self.keep([&escaped(alias, "|"), "|"].concat().as_bytes())
    }

    pub fn add_alias(&mut self, node: NodeId, kind: Aliases, alias: Span) {
        self.taxa.aliases[kind as usize].push((node, alias));
    }

    /// Sets a value of one of the [`TAXON_KEYS`], as [`Tree::taxon`] gives it. False for any other key.
    pub fn set_taxon_value(&mut self, node: NodeId, key: &str, value: &str) -> bool {
        match TAXON_KEYS.iter().position(|&known| known == key) {
            None => return false,
            Some(_) if value.is_empty() => {}
            Some(0) => {
                let id = self.keep(value.as_bytes());
                self.set_id(node, id);
            }
            Some(1) => {
                let number = self.rank_number(value);
                self.set_rank(node, number);
            }
            Some(list) => {
                let span = self.keep([value, "|"].concat().as_bytes());
                self.taxa.aliases[list - 2].push((node, span));
            }
        }
        true
    }

    /// As [`Draft::add_note`], but a comment that [`Tree::push_taxon_comment`] wrote goes back into its columns.
    #[inline]
    pub fn add_comment(&mut self, node: NodeId, comment: &[u8]) {
        let own = comment
            .starts_with(b"[&taxon_id=")
            .then(|| str::from_utf8(comment).ok())
            .flatten();
        match own.filter(|own| {
            note::is_only_attributes(own)
                && attributes(own).all(|pair| TAXON_KEYS.contains(&pair.0))
        }) {
            Some(own) => attributes(own)
                .for_each(|(key, value)| _ = self.set_taxon_value(node, key, &unescaped(value))),
            None => self.add_note(node, comment),
        }
    }

    #[inline]
    pub fn copy_taxon(&mut self, node: NodeId, tree: &Tree, old: NodeId) {
        tree.taxon(old)
            .for_each(|(key, value)| _ = self.set_taxon_value(node, key, value));
    }
}

impl Tree {
    #[inline]
    pub fn taxon_id(&self, node: NodeId) -> &str {
        self.text(&self.taxa.ids, node.index())
    }

    pub fn has_ids(&self) -> bool {
        self.taxa.ids.ends.length > 0
    }

    pub fn has_ranks(&self) -> bool {
        self.taxa.ranks.length > 0
    }

    /// 0 for none.
    #[inline]
    pub fn rank_number(&self, node: NodeId) -> u32 {
        self.column(&self.taxa.ranks)
            .get(node.index())
            .copied()
            .filter(|&rank| rank <= self.rank_count())
            .unwrap_or(0)
    }

    pub fn rank_count(&self) -> u32 {
        (self.taxa.rank_names.ends.length / 8) as u32
    }

    pub fn rank_name(&self, number: u32) -> &str {
        self.text(&self.taxa.rank_names, (number as usize).wrapping_sub(1))
    }

    pub fn rank(&self, node: NodeId) -> &str {
        self.rank_name(self.rank_number(node))
    }

    /// The nodes that have some.
    pub fn aliased(&self, kind: Aliases) -> &[NodeId] {
        self.column(&self.taxa.aliases[kind as usize].nodes)
    }

    /// Escaped, with `|` between them.
    fn alias_list(&self, node: NodeId, kind: Aliases) -> &str {
        self.sparse(&self.taxa.aliases[kind as usize], node)
            .trim_end_matches('|')
    }

    pub fn aliases(
        &self,
        node: NodeId,
        kind: Aliases,
    ) -> impl Iterator<Item = std::borrow::Cow<'_, str>> {
        self.alias_list(node, kind)
            .split('|')
            .filter(|alias| !alias.is_empty())
            .map(unescaped)
    }

    /// The value of the `index`th of the [`TAXON_KEYS`].
    pub fn taxon_value(&self, node: NodeId, index: usize) -> &str {
        match index {
            0 => self.taxon_id(node),
            1 => self.rank(node),
            2 => self.alias_list(node, Aliases::Synonyms),
            _ => self.alias_list(node, Aliases::FormerIds),
        }
    }

    /// For each of the [`TAXON_KEYS`], whether any node has a value.
    #[inline]
    pub fn taxon_columns(&self) -> [bool; 4] {
        let [synonyms, former] = self
            .taxa
            .aliases
            .each_ref()
            .map(|list| list.nodes.length > 0);
        [self.has_ids(), self.has_ranks(), synonyms, former]
    }

    /// Those of the [`TAXON_KEYS`] that the node has, with their values.
    #[inline]
    pub fn taxon(&self, node: NodeId) -> impl Iterator<Item = (&'static str, &str)> {
        let present = self
            .taxon_columns()
            .into_iter()
            .enumerate()
            .filter(|column| column.1);
        present
            .map(move |(at, _)| (TAXON_KEYS[at], self.taxon_value(node, at)))
            .filter(|pair| !pair.1.is_empty())
    }

    pub fn push_taxon_comment(&self, node: NodeId, out: &mut String) {
        if self.taxon(node).next().is_some() {
            let mut comment = String::new();
            let others = self.taxon(node).filter(|pair| pair.0 != TAXON_KEYS[0]);
            for (key, value) in [(TAXON_KEYS[0], self.taxon_id(node))]
                .into_iter()
                .chain(others)
            {
                note::push_attribute(&mut comment, key, value);
            }
            out.push_str(&comment);
        }
    }
}
