//! What is known of a node besides its name: a table's columns, the attributes in its comments, length and support.

use std::{
    borrow::Cow,
    collections::{BTreeSet, HashMap},
    sync::Arc,
};

use anyhow::{Result, anyhow};

use crate::{
    base::text::{Count, NameKey, counted, shortened, suggestion},
    formats::table::Table,
    store::{NONE, NodeId, Tree, attributes, note::unescaped},
};

/// A table joined to the leaves of a tree as it is in its file.
pub struct Join {
    pub table: Arc<Table>,
    /// The column that holds the names.
    pub key: usize,
    /// For each node.
    rows: Vec<u32>,
    pub matched_rows: usize,
    matched_leaves: usize,
    repeated_rows: usize,
}

impl Join {
    /// Joins on the first of the columns that match most leaves.
    pub fn new(table: Arc<Table>, tree: &Tree) -> Join {
        type Rows<'a> = HashMap<NameKey<'a>, u32, foldhash::fast::RandomState>;
        let leaves: Rows = tree
            .leaf_nodes()
            .iter()
            .map(|&leaf| (NameKey(tree.name(leaf)), 0))
            .collect();
        let known = |cell: &&str| !cell.is_empty() && leaves.contains_key(&NameKey(cell));
        let score = |&column: &usize| {
            table.columns[column]
                .cells()
                .step_by(table.rows / 20_000 + 1)
                .filter(known)
                .count()
        };
        let key = (0..table.columns.len())
            .rev()
            .max_by_key(score)
            .unwrap_or(0);
        let (mut by_name, mut repeated_rows) = (Rows::default(), 0);
        for (row, cell) in (0..)
            .zip(table.columns[key].cells())
            .filter(|(_, cell)| known(cell))
        {
            repeated_rows += usize::from(*by_name.entry(NameKey(cell)).or_insert(row) != row);
        }
        let (mut rows, mut matched_leaves) = (vec![NONE; tree.summary().nodes as usize], 0);
        for &leaf in tree.leaf_nodes() {
            if let (Some(&row), Some(slot)) = (
                by_name.get(&NameKey(tree.name(leaf))),
                rows.get_mut(leaf.index()),
            ) {
                (*slot, matched_leaves) = (row, matched_leaves + 1);
            }
        }
        let matched_rows = by_name.len();
        drop(by_name);
        Join {
            table,
            key,
            rows,
            matched_rows,
            matched_leaves,
            repeated_rows,
        }
    }

    pub fn report(&self, tree: &Tree) -> String {
        let key = &self.table.columns[self.key];
        if self.matched_rows == 0 {
            let leaf = tree
                .leaf_nodes()
                .first()
                .map_or("", |&leaf| tree.name(leaf));
            let [cell, leaf] =
                [key.cells().next().unwrap_or(""), leaf].map(|text| shortened(text, 60));
            return format!(
                "no row matches a leaf: the table has names like \"{cell}\", the tree like \"{leaf}\""
            );
        }
        self.summary(tree.summary().leaves)
    }

    /// The counts alone, which need no read of the tree.
    pub fn summary(&self, leaves: u32) -> String {
        let mut report = format!(
            "{} of {} matched on \"{}\", covering {} of {}",
            Count(self.matched_rows as u64),
            counted(self.table.rows, "row", "rows"),
            shortened(&self.table.columns[self.key].name, 60),
            Count(self.matched_leaves as u64),
            counted(leaves, "leaf", "leaves"),
        );
        if self.repeated_rows > 0 {
            report += &format!(
                "; {} ignored",
                counted(
                    self.repeated_rows,
                    "row repeats a name and is",
                    "rows repeat a name and are"
                )
            );
        }
        report
    }

    fn row(&self, tree: &Tree, node: NodeId) -> Option<usize> {
        self.rows
            .get(tree.origin(node)?.index())
            .filter(|&&row| row != NONE)
            .map(|&row| row as usize)
    }
}

const TAXON_FIELDS: [&str; 4] = ["id", "rank", "synonyms", "former_ids"];

#[derive(Clone, Copy)]
pub enum Field<'a> {
    Column(&'a Join, usize),
    Attribute(&'a str),
    /// One of [`TAXON_FIELDS`].
    Taxon(usize),
    Length,
    Support,
}

/// The fields of a tree as it is shown.
#[derive(Clone, Copy)]
pub struct Fields<'a> {
    pub tree: &'a Tree,
    pub join: Option<&'a Join>,
}

impl<'a> Fields<'a> {
    /// Every field that can have a value. Attributes are gathered from a sample of a large tree's comments.
    pub fn all(self) -> Vec<(&'a str, Field<'a>)> {
        let (tree, mut all) = (self.tree, Vec::new());
        if let Some(join) = self.join {
            all.extend(
                join.table
                    .columns
                    .iter()
                    .enumerate()
                    .map(|(at, column)| (&*column.name, Field::Column(join, at))),
            );
        }
        let taxon = (0..TAXON_FIELDS.len()).filter(|&at| tree.taxon_columns()[at]);
        all.extend(taxon.map(|at| (TAXON_FIELDS[at], Field::Taxon(at))));
        let sample = tree
            .noted()
            .iter()
            .step_by((tree.noted().len() / 20_000) | 1);
        let keys: BTreeSet<&str> = sample
            .flat_map(|&id| attributes(tree.note(id)))
            .map(|pair| pair.0)
            .collect();
        all.extend(
            keys.into_iter()
                .filter(|&key| key != "support")
                .map(|key| (key, Field::Attribute(key))),
        );
        if tree.summary().measured > 0 {
            all.push(("length", Field::Length));
        }
        if tree.ids().take(5000).any(|id| tree.support(id).is_some()) {
            all.push(("support", Field::Support));
        }
        all
    }

    /// Case matters only where two fields differ in nothing else.
    pub fn named(self, name: &str) -> Result<Field<'a>> {
        let all = self.all();
        let found = all
            .iter()
            .find(|field| field.0 == name)
            .or_else(|| all.iter().find(|f| f.0.eq_ignore_ascii_case(name)));
        // The sample may have missed it, and keys are kept escaped.
        let mut keys = self
            .tree
            .noted()
            .iter()
            .flat_map(|&id| attributes(self.tree.note(id)))
            .map(|pair| pair.0);
        let rare = || {
            keys.find(|key| unescaped(key).eq_ignore_ascii_case(name))
                .map(Field::Attribute)
        };
        found.map(|field| field.1).or_else(rare).ok_or_else(|| {
            let mut hint = suggestion(name, all.iter().map(|field| field.0));
            if hint.is_empty() {
                let names: Vec<&str> = all.iter().map(|field| field.0).collect();
                hint = match self.join {
                    Some(_) => format!("; there are: {}", shortened(&names.join(", "), 200)),
                    None => "; no metadata table is loaded".into(),
                };
            }
            anyhow!(
                "no column or attribute is called \"{}\"{hint}",
                shortened(name, 60)
            )
        })
    }

    pub fn value(self, field: Field<'a>, node: NodeId) -> Option<Cow<'a, str>> {
        let text = match field {
            Field::Column(join, column) => {
                join.table.columns[column].cell(join.row(self.tree, node)?)
            }
            Field::Attribute(key) => {
                attributes(self.tree.note(node))
                    .find(|pair| pair.0 == key)?
                    .1
            }
            Field::Taxon(at) => self.tree.taxon_value(node, at),
            Field::Length => {
                return self
                    .tree
                    .length(node)
                    .map(|length| length.to_string().into());
            }
            Field::Support => self.tree.support(node)?.rsplit('/').next()?,
        };
        let missing = matches!(
            text,
            "" | "NA" | "na" | "N/A" | "n/a" | "NaN" | "nan" | "null" | "NULL" | "-" | "?"
        );
        (!missing).then(|| {
            if let Field::Attribute(_) = field {
                unescaped(text)
            } else {
                text.into()
            }
        })
    }

    /// The node's cells and attributes.
    pub fn of(self, node: NodeId) -> impl Iterator<Item = (&'a str, Cow<'a, str>)> {
        let row = self
            .join
            .and_then(|join| Some((join, join.row(self.tree, node)?)));
        let cells = row.into_iter().flat_map(|(join, row)| {
            let others = join
                .table
                .columns
                .iter()
                .enumerate()
                .filter(|column| column.0 != join.key);
            others.map(move |(_, column)| (&*column.name, column.cell(row).into()))
        });
        let taxon = (0..)
            .zip(TAXON_FIELDS)
            .map(move |(at, key)| (key, self.tree.taxon_value(node, at).into()));
        let own = attributes(self.tree.note(node)).map(|(key, value)| (key, unescaped(value)));
        taxon
            .chain(own)
            .chain(cells)
            .filter(|pair| !pair.1.is_empty())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_key_column_is_found_and_rows_are_counted() {
        let tree = crate::testing::parse("(a_1[&rate=2],b,c);");
        let table = Table::parse("host,id\nbat,a 1\nNA,b\ncow,b\npig,z\n", "t").unwrap();
        let join = Join::new(Arc::new(table), &tree);
        let report = "2 of 4 rows matched on \"id\", covering 2 of 3 leaves; 1 row repeats a name and is ignored";
        assert_eq!(join.report(&tree), report);
        let fields = Fields {
            tree: &tree,
            join: Some(&join),
        };
        let value = |name, node| fields.value(fields.named(name).unwrap(), NodeId(node));
        assert_eq!(
            [value("Host", 1), value("host", 2), value("rate", 1)],
            [Some("bat".into()), None, Some("2".into())]
        );
        assert!(
            fields
                .named("hots")
                .err()
                .unwrap()
                .to_string()
                .ends_with("did you mean \"host\"?")
        );
    }
}
