//! What is known of a node besides its name, as fields that users name.
//!
//! A field is a column of a joined table, an attribute in the nodes' comments, a value of a
//! taxonomy, the length or the support. Colouring and searching treat them all as text.

mod join;

use std::{borrow::Cow, collections::BTreeSet};

use anyhow::{Result, anyhow};
pub use join::TableJoin;

use crate::{
    base::text::{shortened, suggestion},
    store::{NodeId, TaxonKey, Tree, attributes, note::unescaped},
};

/// The keys of attributes are gathered from the comments of about so many nodes.
const SAMPLED_NOTES: usize = 20_000;
/// A tree has the field "support" if one of its first so many nodes has a value.
const NODES_SEARCHED_FOR_SUPPORT: usize = 5000;

/// The most of one name that a message quotes.
const MAX_QUOTED_CHARACTERS: usize = 60;
/// The most of the list of all fields that a message shows.
const MAX_LIST_CHARACTERS: usize = 200;

/// Where the values of a field come from.
#[derive(Clone, Copy)]
pub enum Field<'a> {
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
}

/// A field, with what users call it.
pub struct NamedField<'a> {
    pub name: &'a str,
    pub field: Field<'a>,
}

/// The fields of a tree as it is shown.
#[derive(Clone, Copy)]
pub struct Fields<'a> {
    pub tree: &'a Tree,
    /// The table that is joined to the tree's original, if one is loaded.
    pub join: Option<&'a TableJoin>,
}

impl<'a> Fields<'a> {
    /// Every field that can have a value. In a large tree, a rare attribute may be missed.
    pub fn all(self) -> Vec<NamedField<'a>> {
        let tree = self.tree;
        let mut fields = Vec::new();
        let mut add = |name, field| fields.push(NamedField { name, field });
        if let Some(join) = self.join {
            for (column, contents) in join.table.columns.iter().enumerate() {
                add(contents.name.as_str(), Field::Column { join, column });
            }
        }
        for key in tree.taxon_columns() {
            add(taxon_field_name(key), Field::Taxon(key));
        }
        for key in self.sampled_attribute_keys() {
            // `Field::Support` covers that attribute.
            if key != "support" {
                add(key, Field::Attribute(key));
            }
        }
        if tree.summary().edges_with_length > 0 {
            add("length", Field::Length);
        }
        let mut first_nodes = tree.ids().take(NODES_SEARCHED_FOR_SUPPORT);
        if first_nodes.any(|id| tree.support(id).is_some()) {
            add("support", Field::Support);
        }
        fields
    }

    fn sampled_attribute_keys(self) -> BTreeSet<&'a str> {
        let nodes = self.tree.nodes_with_notes();
        // An odd stride is never 0, and does not fall in step with nodes that alternate.
        let stride = (nodes.len() / SAMPLED_NOTES) | 1;
        let sample = nodes.iter().step_by(stride);
        sample.flat_map(|&id| self.attribute_keys(id)).collect()
    }

    fn attribute_keys(self, node: NodeId) -> impl Iterator<Item = &'a str> {
        attributes(self.tree.note(node)).map(|(key, _)| key)
    }

    /// The field with that name. Case matters only where two fields differ in nothing else.
    pub fn named(self, name: &str) -> Result<Field<'a>> {
        let fields = self.all();
        let exact = fields.iter().find(|listed| listed.name == name);
        let in_any_case = || {
            fields
                .iter()
                .find(|listed| listed.name.eq_ignore_ascii_case(name))
        };
        if let Some(listed) = exact.or_else(in_any_case) {
            return Ok(listed.field);
        }
        if let Some(key) = self.find_attribute_key(name) {
            return Ok(Field::Attribute(key));
        }
        let field_names: Vec<&str> = fields.iter().map(|listed| listed.name).collect();
        Err(self.unknown_field_error(name, &field_names))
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
        let name = shortened(name, MAX_QUOTED_CHARACTERS);
        anyhow!("no column or attribute is called \"{name}\"{hint}")
    }

    /// A node's value in a field. A text that stands for a missing value, such as `NA`, gives none.
    pub fn value(self, field: Field<'a>, node: NodeId) -> Option<Cow<'a, str>> {
        let tree = self.tree;
        match field {
            Field::Column { join, column } => {
                let cell = join.table.columns[column].cell(join.row(tree, node)?);
                unless_missing(cell).map(Cow::from)
            }
            Field::Attribute(wanted) => {
                let (_, value) = attributes(tree.note(node)).find(|&(key, _)| key == wanted)?;
                unless_missing(value).map(unescaped)
            }
            Field::Taxon(key) => unless_missing(tree.taxon_value(node, key)).map(Cow::from),
            Field::Length => Some(tree.length(node)?.to_string().into()),
            Field::Support => {
                // Of several values, such as `81.5/97`, the last counts.
                let last = tree.support(node)?.rsplit('/').next()?;
                unless_missing(last).map(Cow::from)
            }
        }
    }

    /// The names and values of all that a node has: its taxon, its attributes and its table's row.
    pub fn values_of(self, node: NodeId) -> impl Iterator<Item = (&'a str, Cow<'a, str>)> {
        let tree = self.tree;
        let taxon_values = TaxonKey::ALL
            .into_iter()
            .map(move |key| (taxon_field_name(key), tree.taxon_value(node, key).into()));
        let attribute_values =
            attributes(tree.note(node)).map(|(key, value)| (key, unescaped(value)));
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
    let columns = join.table.columns.iter().enumerate();
    columns
        .filter(|&(index, _)| index != join.name_column)
        .map(move |(_, column)| (column.name.as_str(), column.cell(row).into()))
}

/// The text, unless it is one of the usual ways to write that a value is missing.
#[inline]
fn unless_missing(text: &str) -> Option<&str> {
    match text {
        "" | "NA" | "na" | "N/A" | "n/a" | "NaN" | "nan" | "null" | "NULL" | "-" | "?" => None,
        _ => Some(text),
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::{formats::table::Table, testing::parse};

    #[test]
    fn the_column_of_names_is_found_and_rows_are_counted() {
        let tree = parse("(a_1[&rate=2],b,c);");
        let table = Table::parse("host,id\nbat,a 1\nNA,b\ncow,b\npig,z\n", "t").unwrap();
        let join = TableJoin::new(Arc::new(table), &tree);
        assert_eq!(
            join.report(&tree),
            "2 of 4 rows matched on \"id\", covering 2 of 3 leaves; \
             1 row repeats a name and is ignored"
        );

        let fields = Fields {
            tree: &tree,
            join: Some(&join),
        };
        let value = |name, node| fields.value(fields.named(name).unwrap(), NodeId(node));
        assert_eq!(value("Host", 1).as_deref(), Some("bat"));
        assert_eq!(value("host", 2), None);
        assert_eq!(value("rate", 1).as_deref(), Some("2"));

        let error = fields.named("hots").err().unwrap();
        assert!(error.to_string().ends_with("did you mean \"host\"?"));
    }
}
