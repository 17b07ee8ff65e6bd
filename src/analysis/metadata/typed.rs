//! A field of some trees together with its type, which colouring, searching and `info` share.

use std::borrow::Cow;

use super::{
    ChosenTypes, ColumnType, Field, Fields, Notation, Source, TypeGuess, missing::is_no_quantity,
    quoted,
};
use crate::{base::text::counted, store::NodeId};

/// One field in each of the trees that have it.
pub struct TypedField<'a> {
    trees: Vec<FieldOfTree<'a>>,
    /// As the first tree lists it.
    pub name: &'a str,
    pub guess: TypeGuess,
    /// The one that the user has chosen, or else the guess. It is never `Auto`.
    pub column_type: ColumnType,
    pub notation: Notation,
    is_chosen: bool,
}

#[derive(Clone, Copy)]
struct FieldOfTree<'a> {
    fields: Fields<'a>,
    field: Field<'a>,
}

/// What users are told of how a field is read.
#[derive(Clone, Default)]
pub struct Remarks {
    /// The guesses that are not obvious.
    pub guesses: Vec<String>,
    pub warnings: Vec<String>,
}

impl<'a> TypedField<'a> {
    /// None if no tree has a field of that name.
    pub fn new(trees: &[Fields<'a>], name: &str, chosen: &ChosenTypes) -> Option<Self> {
        let with_field = |&fields: &Fields<'a>| {
            let field = fields.named(name).ok()?;
            Some(FieldOfTree { fields, field })
        };
        let trees: Vec<FieldOfTree> = trees.iter().filter_map(with_field).collect();
        let FieldOfTree { fields, field } = *trees.first()?;
        let notation = fields.notation(field);
        let guess = match field.source {
            Source::Length | Source::Support | Source::SupportPart(_) => {
                TypeGuess::obvious(ColumnType::Numbers)
            }
            _ => as_declared(
                field,
                TypeGuess::new(field.name, values_in(&trees), notation),
            ),
        };
        let choice = chosen.get(field.name).copied().unwrap_or_default();
        let is_chosen = choice != ColumnType::Auto;
        let column_type = if is_chosen { choice } else { guess.column_type };
        Some(TypedField {
            trees,
            name: field.name,
            guess,
            column_type,
            notation: notation.under(column_type),
            is_chosen,
        })
    }

    /// Every node's value, repeated ones too.
    pub fn values(&self) -> impl Iterator<Item = Cow<'a, str>> + Clone {
        values_in(&self.trees)
    }

    /// Whether a limit in a search is a date. Dates that are coloured as categories still are.
    pub fn has_dates(&self) -> bool {
        match self.column_type {
            ColumnType::Categories => self.guess.column_type.is_dates(),
            column_type => column_type.is_dates(),
        }
    }

    pub fn remarks(&self) -> Remarks {
        let name = quoted(self.name);
        let mut remarks = Remarks::default();
        if let Some(reason) = &self.guess.reason
            && !self.is_chosen
        {
            remarks.guesses.push(format!(
                "{name} is read as {}, since {reason}; `--as categories|numbers|dates` overrules",
                self.column_type.in_words()
            ));
        }
        let field = self.trees[0].field;
        if field.literals.na {
            let guess = format!("in {name}, NA is a code like the others, and no missing value");
            remarks.guesses.push(guess);
        }
        if let Source::Column { join, column } = field.source
            && join.metadata.column(column).had_decimal_commas
        {
            let guess = format!("in {name}, commas are read as decimal points");
            remarks.guesses.push(guess);
        }
        let doubt = self.notation.doubt(self.column_type).map(String::from);
        for warning in doubt.into_iter().chain(self.warning_of_strays()) {
            remarks.warnings.push(format!("in {name}, {warning}"));
        }
        remarks
    }

    /// Counts the values that are not of the field's type.
    fn warning_of_strays(&self) -> Option<String> {
        let is_length = matches!(self.trees[0].field.source, Source::Length);
        if self.column_type == ColumnType::Categories || is_length {
            return None;
        }
        let is_read = |value: &str| match self.column_type {
            ColumnType::Numbers => self.notation.number(value).is_some(),
            _ => self.notation.date(value).is_some(),
        };
        let values = self.values();
        let mut strays = values.filter(|value| !is_read(value) && !is_no_quantity(value));
        let first = strays.next()?;
        let noun = if self.column_type.is_dates() {
            "date"
        } else {
            "number"
        };
        Some(format!(
            "{} no {noun}, such as {}; `--as categories` tells all values apart",
            counted(1 + strays.count(), "value is", "values are"),
            quoted(&first)
        ))
    }
}

fn values_in<'a>(trees: &[FieldOfTree<'a>]) -> impl Iterator<Item = Cow<'a, str>> + Clone {
    trees.iter().flat_map(|&FieldOfTree { fields, field }| {
        (0..fields.tree.summary().nodes).filter_map(move |id| fields.value(field, NodeId(id)))
    })
}

/// The guess, unless the table declares another type. QIIME 2 calls dates categorical.
fn as_declared(field: Field, guess: TypeGuess) -> TypeGuess {
    let Source::Column { join, column } = field.source else {
        return guess;
    };
    let declared = match &*join.metadata.column(column).declared_type {
        "numeric" => ColumnType::Numbers,
        "categorical" if !guess.column_type.is_dates() => ColumnType::Categories,
        _ => return guess,
    };
    if declared == guess.column_type {
        TypeGuess::obvious(declared)
    } else {
        TypeGuess::because(declared, "#q2:types says so")
    }
}
