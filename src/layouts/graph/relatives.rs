//! How each taxon of the graph is related to the selected one, which may differ from classification
//! to classification.

use crate::analysis::graph::{ClassificationSet, Graph, TaxonId};

/// The selected taxon, with its ancestors and its siblings.
pub struct Relatives {
    pub selected: TaxonId,
    ancestors: Vec<ClassificationSet>,
    siblings: Vec<ClassificationSet>,
}

impl Relatives {
    pub fn of(graph: &Graph, selected: TaxonId) -> Relatives {
        Relatives {
            selected,
            ancestors: graph.ancestors(selected),
            siblings: graph.siblings(selected),
        }
    }

    /// The classifications in which a taxon is the selected one or lies above it.
    pub fn is_ancestor_in(&self, taxon: TaxonId) -> ClassificationSet {
        self.ancestors[taxon.index()]
    }

    /// The classifications in which a taxon has the same parent as the selected one.
    pub fn is_sibling_in(&self, taxon: TaxonId) -> ClassificationSet {
        self.siblings[taxon.index()]
    }

    /// Whether a taxon is a sibling in every classification in which the selected one has a parent.
    pub fn is_always_sibling(&self, taxon: TaxonId) -> bool {
        let is_sibling_in = self.is_sibling_in(taxon);
        is_sibling_in != 0 && is_sibling_in == self.is_sibling_in(self.selected)
    }
}
