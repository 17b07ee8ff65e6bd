//! Names a species with its genus where a lineage gives only its epithet, as DADA2 and Greengenes
//! do. Alone, `alba` would be the same taxon under Quercus and under Salix.

use std::borrow::Cow;

use super::steps::Step;
use crate::store::rank_of_prefix;

/// Is given the steps of one lineage from the top down, and remembers the genus among them.
#[derive(Default)]
pub struct SpeciesNamer<'a> {
    genus: &'a str,
}

impl<'a> SpeciesNamer<'a> {
    /// The step's name, which is `s__Escherichia coli` for `s__coli` below `g__Escherichia`.
    #[inline]
    pub fn full_name(&mut self, step: Step<'a>) -> Cow<'a, str> {
        if step.rank.eq_ignore_ascii_case("genus") {
            self.genus = without_prefix(step.name);
        } else if step.rank.eq_ignore_ascii_case("species") {
            let epithet = without_prefix(step.name);
            if is_epithet(epithet) && self.genus.contains(char::is_uppercase) {
                let prefix = &step.name[..step.name.len() - epithet.len()];
                return format!("{prefix}{} {epithet}", self.genus).into();
            }
        }
        step.name.into()
    }
}

fn without_prefix(name: &str) -> &str {
    if rank_of_prefix(name).is_empty() {
        return name;
    }
    name.split_once("__").map_or(name, |(_, bare)| bare)
}

/// One word in lower case. DADA2 writes several candidates as `coli/fergusonii`.
fn is_epithet(name: &str) -> bool {
    let is_in_word = |character: char| character.is_lowercase() || "-/.".contains(character);
    name.starts_with(char::is_lowercase) && name.chars().all(is_in_word)
}
