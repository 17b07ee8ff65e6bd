//! The columns of sections and series, which are ranks only where they stand among other ranks.
//!
//! Elsewhere these titles may mean a part of a plot or a batch of samples.

use super::{
    columns::normalized_title,
    roles::{RankColumn, Roles},
};
use crate::formats::source::ReadContext;

/// From the top down.
const RANKS: [&str; 4] = ["section", "subsection", "series", "subseries"];
/// In botany they come below these.
const GENERIC_RANKS: [&str; 2] = ["genus", "subgenus"];

/// Adds those that lie between the columns of other ranks, or next to that of the genus.
pub fn add_rank_columns(roles: &mut Roles, reading: &ReadContext) {
    if roles.rank_columns.is_empty() || roles.parent.or(roles.lineage).is_some() {
        return;
    }
    let titles = roles.header.iter().map(|title| normalized_title(title));
    let titles: Vec<String> = titles.collect();
    for rank in RANKS {
        let Some(column) = titles.iter().position(|title| title == rank) else {
            continue;
        };
        let mut verdict = "an attribute";
        if let Some(place) = place_among(&roles.rank_columns, column) {
            let rank = rank.to_owned();
            roles
                .rank_columns
                .insert(place, RankColumn { column, rank });
            verdict = "a rank";
        }
        reading.guess(format!(
            "column \"{}\" is {verdict}; --columns ranks=COLUMN+COLUMN lists the ranks",
            roles.header[column]
        ));
    }
}

/// Where the column belongs among `ranks`, which run from the top down, if it is one of them.
fn place_among(ranks: &[RankColumn], column: usize) -> Option<usize> {
    let is_generic = |rank: &RankColumn| GENERIC_RANKS.contains(&&*rank.rank);
    let is_infrageneric = |rank: &RankColumn| RANKS.contains(&&*rank.rank);
    // Zoologists have sections between the order and the family, so the neighbours decide.
    let is_between = |pair: &[RankColumn]| (pair[0].column < column) != (pair[1].column < column);
    let is_in_order = ranks.is_sorted_by_key(|rank| rank.column)
        || ranks.iter().rev().is_sorted_by_key(|rank| rank.column);
    let gap = ranks.windows(2).position(is_between);
    if is_in_order && let Some(above) = gap {
        return Some(above + 1);
    }
    let above = ranks
        .iter()
        .rposition(|rank| is_generic(rank) || is_infrageneric(rank))?;
    let is_next_to_it = ranks[above].column.abs_diff(column) == 1;
    (gap.is_some() || is_next_to_it).then_some(above + 1)
}
