//! A column's values as colours. All shown trees share one legend, so a value has the same colour
//! in each.

use std::sync::Arc;

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

use super::memo::{Key, Memo};
use crate::{
    analysis::{
        classes::{Legend, NodeClasses},
        metadata::{ChosenTypes, Fields, TypedField},
    },
    base::text::shortened,
    store::parts::part,
};

/// The class of every node of one tree by some column, and the colour of each class.
#[derive(Clone, Serialize, Deserialize)]
pub struct Coloring {
    pub legend: Arc<Legend>,
    #[serde(with = "part")]
    pub classes: Arc<NodeClasses>,
}

/// The values that the shown trees have, from their own attributes and from the metadata.
pub struct ColumnSources<'a> {
    /// For each panel.
    pub fields: Vec<Fields<'a>>,
    /// For each panel, what stands for its tree and its table.
    pub keys: &'a [Key],
    pub chosen_types: &'a ChosenTypes,
    pub memo: &'a mut Memo,
}

impl ColumnSources<'_> {
    /// Each panel's colouring by a column.
    pub fn colorings(&mut self, column: &str) -> Result<Vec<Coloring>> {
        require_column(self.fields.iter().copied(), column)?;
        // Only this column's type is in the key, so that another's changes nothing here.
        let mut named = self
            .fields
            .iter()
            .filter_map(|tree| tree.named(column).ok());
        let chosen_type = named
            .next()
            .and_then(|field| self.chosen_types.get(field.name));
        let legend_key = self.memo.key((self.keys, column, chosen_type));
        let legend = self.memo.get(legend_key, || {
            legend_of(&self.fields, column, self.chosen_types)
        })?;
        let mut colorings = Vec::new();
        for (&fields, key) in self.fields.iter().zip(self.keys) {
            let classify = || Ok(classes_of(fields, column, &legend));
            let classes = self.memo.get((legend_key, key), classify)?;
            colorings.push(Coloring {
                legend: legend.clone(),
                classes,
            });
        }
        Ok(colorings)
    }
}

/// Fails, with the first tree's error, unless some tree has the column.
pub fn require_column<'a>(trees: impl Iterator<Item = Fields<'a>>, column: &str) -> Result<()> {
    let mut first_error = None;
    for fields in trees {
        match fields.named(column) {
            Ok(_) => return Ok(()),
            Err(error) => first_error = first_error.or(Some(error)),
        }
    }
    first_error.map_or(Ok(()), Err)
}

fn legend_of(trees: &[Fields], column: &str, chosen_types: &ChosenTypes) -> Result<Legend> {
    let field = TypedField::new(trees, column, chosen_types);
    field
        .filter(|field| field.values().next().is_some())
        .map(|field| Legend::new(column, &field))
        .with_context(|| format!("no node has a value for \"{}\"", shortened(column, 60)))
}

fn classes_of(fields: Fields, column: &str, legend: &Legend) -> NodeClasses {
    const NO_VALUE: u8 = 0;
    let field = fields.named(column).ok();
    NodeClasses::new(fields.tree, |id| {
        let value = field.and_then(|field| fields.value(field, id));
        value.map_or(NO_VALUE, |value| legend.class_of(&value))
    })
}
