//! What is known of a node besides its name, as fields that users name.
//!
//! A field is a column of a joined table, an attribute in the nodes' comments, a value of a
//! taxonomy, the length or the support. All their values are text, and a [`TypedField`] reads them
//! as categories, numbers or dates.

mod bound;
mod column_type;
mod date;
mod join;
mod key;
mod lineage;
mod missing;
mod notation;
mod number;
mod table;
mod typed;

use std::{borrow::Cow, collections::BTreeSet};

use anyhow::{Result, anyhow};

use self::missing::Literals;
pub use self::{
    bound::Bound,
    column_type::{ChosenTypes, ColumnType, TypeGuess},
    date::{Date, Precision},
    join::{JoinReport, JoinedTree, TableJoin},
    missing::is_no_quantity,
    notation::Notation,
    table::{Header, Metadata},
    typed::{Remarks, TypedField},
};
use crate::{
    base::text::{shortened, suggestion},
    store::{NodeId, TaxonKey, Tree, note::unescaped},
};

/// The keys of attributes are gathered from the comments of about so many nodes.
const SAMPLED_NOTES: usize = 20_000;
/// A tree has the field "support" if one of its first so many nodes has a value.
const NODES_SEARCHED_FOR_SUPPORT: usize = 5000;

/// The names of the values of a support that has several.
const SUPPORT_PARTS: [&str; 6] = [
    "support_1",
    "support_2",
    "support_3",
    "support_4",
    "support_5",
    "support_6",
];

/// The most of one name that a message quotes.
const MAX_QUOTED_CHARACTERS: usize = 60;
/// The most of the list of all fields that a message shows.
const MAX_LIST_CHARACTERS: usize = 200;

/// Where the values of a field come from.
#[derive(Clone, Copy)]
enum Source<'a> {
    /// A column of a joined table, by its index.
    Column {
        join: &'a TableJoin,
        column: usize,
    },
    /// An attribute in the nodes' comments, by its key as it is stored, which is escaped.
    Attribute(&'a str),
    /// A value of a taxonomy.
    Taxon(TaxonKey),
    Length,
    Support,
    /// One of several values of a support, such as `81.5/97`, from 0.
    SupportPart(usize),
}

/// A field, with what users call it.
#[derive(Clone, Copy)]
pub struct Field<'a> {
    pub name: &'a str,
    source: Source<'a>,
    literals: Literals,
}

impl<'a> Field<'a> {
    fn new(name: &'a str, source: Source<'a>) -> Self {
        Field {
            name,
            source,
            literals: Literals::default(),
        }
    }
}

/// The fields of a tree as it is shown.
#[derive(Clone, Copy)]
pub struct Fields<'a> {
    pub tree: &'a Tree,
    /// The table that is joined to the tree's original, if one is loaded.
    pub join: Option<&'a TableJoin>,
}

impl<'a> Fields<'a> {
    /// The name of every field that can have a value. In a large tree, a rare attribute may be
    /// missed.
    pub fn names(self) -> impl Iterator<Item = &'a str> {
        self.all().into_iter().map(|field| field.name)
    }

    /// Their literals are not looked for yet.
    fn all(self) -> Vec<Field<'a>> {
        let tree = self.tree;
        let mut fields = Vec::new();
        let mut add = |name, source| fields.push(Field::new(name, source));
        if let Some(join) = self.join {
            for (column, contents) in join.metadata.columns().enumerate() {
                add(contents.name.as_str(), Source::Column { join, column });
            }
        }
        for key in tree.taxon_columns() {
            add(taxon_field_name(key), Source::Taxon(key));
        }
        let keys: BTreeSet<&str> = self.sampled_attributes().map(|(key, _)| key).collect();
        for key in keys {
            // `Source::Support` covers that attribute.
            if key != "support" {
                add(key, Source::Attribute(key));
            }
        }
        if tree.summary().edges_with_length > 0 {
            add("length", Source::Length);
        }
        let supports = self.first_nodes().filter_map(|id| tree.support(id));
        if let Some(most_parts) = supports.map(|text| text.split('/').count()).max() {
            add("support", Source::Support);
            if most_parts > 1 {
                for (part, name) in SUPPORT_PARTS.into_iter().enumerate().take(most_parts) {
                    add(name, Source::SupportPart(part));
                }
            }
        }
        fields
    }

    fn first_nodes(self) -> impl Iterator<Item = NodeId> {
        self.tree.ids().take(NODES_SEARCHED_FOR_SUPPORT)
    }

    fn sampled_attributes(self) -> impl Iterator<Item = (&'a str, &'a str)> {
        let nodes = self.tree.nodes_with_notes();
        // An odd stride is never 0, and does not fall in step with nodes that alternate.
        let stride = (nodes.len() / SAMPLED_NOTES) | 1;
        let with_notes = nodes.iter().copied().step_by(stride);
        // These may still have scores in their labels.
        let without_notes = self
            .first_nodes()
            .filter(move |&id| self.tree.note(id).is_empty());
        with_notes
            .chain(without_notes)
            .flat_map(move |id| self.tree.attributes(id))
    }

    fn sampled_values(self, wanted: &str) -> Vec<&'a str> {
        let with_key = self.sampled_attributes().filter(|&(key, _)| key == wanted);
        with_key.map(|(_, value)| value).collect()
    }

    fn attribute_keys(self, node: NodeId) -> impl Iterator<Item = &'a str> {
        self.tree.attributes(node).map(|(key, _)| key)
    }

    /// The field with that name. Case matters only where two fields differ in nothing else.
    pub fn named(self, name: &str) -> Result<Field<'a>> {
        let mut field = self.find(name)?;
        field.literals = match field.source {
            Source::Column { join, column } => join.metadata.literals(column),
            Source::Attribute(key) => Literals::of(self.sampled_values(key).iter().copied()),
            _ => Literals::default(),
        };
        Ok(field)
    }

    fn find(self, name: &str) -> Result<Field<'a>> {
        let fields = self.all();
        let field_names: Vec<&str> = fields.iter().map(|field| field.name).collect();
        if let Some(index) = position_of_name(field_names.iter().copied(), name) {
            return Ok(fields[index]);
        }
        match self.find_attribute_key(name) {
            Some(key) => Ok(Field::new(key, Source::Attribute(key))),
            None => Err(self.unknown_field_error(name, &field_names)),
        }
    }

    fn notation(self, field: Field) -> Notation {
        match field.source {
            Source::Column { join, column } => join.metadata.notation(column),
            Source::Attribute(key) => Notation::of(self.sampled_values(key).into_iter(), false),
            _ => Notation::default(),
        }
    }

    /// Searches the comments of all nodes, for an attribute that the sample missed or whose key is
    /// listed in its escaped form.
    fn find_attribute_key(self, name: &str) -> Option<&'a str> {
        let nodes = self.tree.nodes_with_notes().iter();
        nodes
            .flat_map(|&id| self.attribute_keys(id))
            .find(|key| unescaped(key).eq_ignore_ascii_case(name))
    }

    fn unknown_field_error(self, name: &str, field_names: &[&str]) -> anyhow::Error {
        let did_you_mean = suggestion(name, field_names.iter().copied());
        let hint = if !did_you_mean.is_empty() {
            did_you_mean
        } else if self.join.is_some() {
            let list = shortened(&field_names.join(", "), MAX_LIST_CHARACTERS);
            format!("; there are: {list}")
        } else {
            "; no metadata table is loaded".into()
        };
        anyhow!("no column or attribute is called {}{hint}", quoted(name))
    }

    /// A node's value in a field. A text that stands for a missing value, such as `NA`, gives none.
    pub fn value(self, field: Field<'a>, node: NodeId) -> Option<Cow<'a, str>> {
        let tree = self.tree;
        let unless_missing = |text| field.literals.unless_missing(text);
        match field.source {
            Source::Column { join, column } => {
                let cell = join.metadata.column(column).cell(join.row(tree, node)?);
                unless_missing(cell).map(Cow::from)
            }
            Source::Attribute(wanted) => {
                let (_, value) = tree.attributes(node).find(|&(key, _)| key == wanted)?;
                unless_missing(value).map(unescaped)
            }
            Source::Taxon(key) => unless_missing(tree.taxon_value(node, key)).map(Cow::from),
            Source::Length => Some(tree.length(node)?.to_string().into()),
            Source::Support => {
                // Of several values, such as `81.5/97`, the last counts.
                let last = tree.support(node)?.rsplit('/').next()?;
                unless_missing(last).map(Cow::from)
            }
            Source::SupportPart(part) => {
                unless_missing(tree.support(node)?.split('/').nth(part)?).map(Cow::from)
            }
        }
    }

    /// The names and values of all that a node has: its taxon, its attributes and its table's row.
    pub fn values_of(self, node: NodeId) -> impl Iterator<Item = (&'a str, Cow<'a, str>)> {
        let tree = self.tree;
        let taxon_values = TaxonKey::ALL
            .into_iter()
            .map(move |key| (taxon_field_name(key), tree.taxon_value(node, key).into()));
        let attribute_values = tree
            .attributes(node)
            .map(|(key, value)| (key, unescaped(value)));
        let table_values = self
            .join
            .and_then(|join| Some(cells_besides_name(join, join.row(tree, node)?)));
        taxon_values
            .chain(attribute_values)
            .chain(table_values.into_iter().flatten())
            .filter(|(_, value)| !value.is_empty())
    }
}

/// What users call a value of a taxon.
fn taxon_field_name(key: TaxonKey) -> &'static str {
    match key {
        TaxonKey::Id => "id",
        _ => key.name(),
    }
}

/// The cells of a row with the names of their columns, but for the one that names the leaf.
fn cells_besides_name(join: &TableJoin, row: usize) -> impl Iterator<Item = (&str, Cow<'_, str>)> {
    let columns = join.metadata.table.columns.iter().enumerate();
    columns
        .filter(|&(index, _)| index != join.key_column)
        .map(move |(_, column)| (column.name.as_str(), column.cell(row).into()))
}

/// Where a name is among some. Case matters only where two differ in nothing else.
fn position_of_name<'a>(
    mut names: impl Iterator<Item = &'a str> + Clone,
    wanted: &str,
) -> Option<usize> {
    let exact = names.clone().position(|name| name == wanted);
    exact.or_else(|| names.position(|name| name.eq_ignore_ascii_case(wanted)))
}

/// A name or a value as a message quotes it.
fn quoted(text: &str) -> String {
    format!("\"{}\"", shortened(text, MAX_QUOTED_CHARACTERS))
}
