//! Guesses about a table whose rows link a node to its parent.

use super::Guesser;
use crate::formats::taxonomy::{
    columns::Role,
    sample::{is_number, without_zero_fraction},
    steps::is_missing,
};

/// The titles of an edge's two ends, with the end that is usually the parent first.
const TITLES_OF_ENDS: [[&str; 2]; 4] = [
    ["from", "to"],
    ["source", "target"],
    ["ancestor", "descendant"],
    ["v1", "v2"],
];
/// The titles of ids that mark a table as a list of edges, where the root has no row.
const TITLES_OF_CHILDREN: [&str; 3] = ["child", "childid", "node"];

/// The columns of a list of edges.
#[derive(Clone, Copy)]
struct Ends {
    parent: usize,
    child: usize,
}

impl Guesser<'_> {
    pub(super) fn complete_edges(&mut self) {
        match self.roles.parent {
            Some(parent) => self.find_what_parents_refer_to(parent),
            None if self.is_open(Role::Parent) && self.is_open(Role::Id) => self.find_ends(),
            None => {}
        }
        let id_title = self.title(self.roles.id);
        self.roles.roots_may_lack_rows |= self.roles.id.is_none()
            || self.roles.name.is_none()
            || TITLES_OF_CHILDREN.contains(&id_title.as_str());
        self.roles.zero_may_be_root |=
            self.roles.roots_may_lack_rows && self.roles.parent < self.roles.id;
        self.roles.has_unnamed_nodes = id_title == "node" && self.title(self.roles.name) == "label";
        let has_supports = self.roles.header.iter().any(|title| title == "support");
        self.roles.has_support_labels =
            self.roles.has_unnamed_nodes && self.is_open(Role::Name) && !has_supports;
        self.roles.has_float_ids = self.has_float_ids();
        self.judge_na();
    }

    fn find_ends(&mut self) {
        let titles: Vec<String> = (0..self.roles.header.len())
            .map(|column| self.title(Some(column)))
            .collect();
        let column_titled = |wanted: &str| titles.iter().position(|title| title == wanted);
        // mothur's summary has no column of parents, since each id starts with its parent's.
        if let (Some(id), Some(_)) = (column_titled("rankid"), column_titled("taxlevel")) {
            self.roles.id = Some(id);
            self.roles.parent = Some(id);
            self.roles.has_outline_ids = true;
            return;
        }
        let by_titles = TITLES_OF_ENDS.iter().find_map(|[parent, child]| {
            Some(self.directed(Ends {
                parent: column_titled(parent)?,
                child: column_titled(child)?,
            }))
        });
        let Some(ends) = by_titles.or_else(|| self.ends_by_content()) else {
            return;
        };
        self.roles.parent = Some(ends.parent);
        self.roles.id = Some(ends.child);
        self.roles.roots_may_lack_rows = true;
        self.roles.zero_may_be_root = self.roles.has_header();
        self.reading.guess(format!(
            "each row is an edge from the parent in {} to the child in {}; \
             --columns parent=COLUMN,id=COLUMN names others",
            self.describe(ends.parent),
            self.describe(ends.child),
        ));
        let third = ends.parent.max(ends.child) + 1;
        let has_no_title = !self.roles.has_header() || self.title(Some(third)) == "v3";
        if self.is_open(Role::Length) && has_no_title && self.sample.all(third, is_number) {
            self.roles.length = Some(third);
            self.reading.guess(format!(
                "{} is the branch length; --columns length= makes it an attribute",
                self.describe(third)
            ));
        }
    }

    /// A node is a child once, and may be a parent often.
    fn directed(&self, ends: Ends) -> Ends {
        if self.sample.is_distinct(ends.parent) && !self.sample.is_distinct(ends.child) {
            Ends {
                parent: ends.child,
                child: ends.parent,
            }
        } else {
            ends
        }
    }

    /// The first two columns, if the values of one recur in the other as parents do.
    fn ends_by_content(&self) -> Option<Ends> {
        let first = usize::from(self.has_row_numbers());
        let ends = self.directed(Ends {
            parent: first,
            child: first + 1,
        });
        let is_tree = ends.child.max(ends.parent) < self.roles.header.len()
            && self.sample.is_distinct(ends.child)
            && !self.sample.is_distinct(ends.parent)
            && self.sample.refers_to(ends.parent, ends.child);
        is_tree.then_some(ends)
    }

    /// Parents may be given by name beside a column of ids, or by ids that have an unusual title.
    fn find_what_parents_refer_to(&mut self, parent: usize) {
        let present = self.roles.id.or(self.roles.name);
        let is_linked = present.is_some_and(|column| self.sample.shared_values(parent, column) > 0);
        if is_linked || !self.is_open(Role::Id) {
            return;
        }
        let width = self.roles.header.len();
        // Numbers in some other column may equal the parents' ids by chance.
        let may_be_ids = |&column: &usize| {
            let is_chance = self.roles.id.is_some() && self.sample.all(column, is_number);
            column != parent && self.sample.is_distinct(column) && !is_chance
        };
        let is_only_choice = present.is_none() && width == 2;
        let referred = (0..width)
            .rev()
            .filter(may_be_ids)
            .find(|&column| is_only_choice || self.sample.refers_to(parent, column));
        let Some(column) = referred else {
            return;
        };
        self.roles.id = (Some(column) != self.roles.name).then_some(column);
        self.reading.guess(format!(
            "the parents refer to {}; --columns id=COLUMN names another",
            self.describe(column)
        ));
    }

    /// Whether a column of ids is all like `7.0`, and no id has any other point.
    fn has_float_ids(&self) -> bool {
        let is_float = |cell: &str| without_zero_fraction(cell) != cell;
        let is_all_floats = |column: usize| self.sample.all(column, is_float);
        let Some(id) = self.roles.id else {
            return false;
        };
        let mut links = [self.roles.parent, self.roles.accepted]
            .into_iter()
            .flatten();
        let has_points = self.sample.values(id).any(|cell| cell.contains('.'));
        is_all_floats(id) || (!has_points && links.any(is_all_floats))
    }

    /// `NA` is also North America and neuraminidase. It is a name where nothing shows that R wrote
    /// the table.
    fn judge_na(&mut self) {
        let roles = &*self.roles;
        let is_na_with_parent = self.sample.rows.iter().any(|row| {
            row.optional_cell(roles.id.or(roles.name)) == "NA"
                && !is_missing(row.optional_cell(roles.parent))
        });
        let na_count = |column: Option<usize>| {
            let cells = self.sample.rows.iter().map(|row| row.optional_cell(column));
            cells.filter(|&cell| cell == "NA").count()
        };
        let is_from_r = roles.has_unnamed_nodes
            || self.has_row_names()
            || na_count(roles.name) > 1
            || [roles.parent, roles.rank, roles.length].map(na_count) != [0; 3];
        self.roles.keeps_placeholders |= is_na_with_parent;
        self.roles.has_na_names = is_from_r && !self.roles.keeps_placeholders;
    }
}
