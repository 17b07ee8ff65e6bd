//! What a layout has derived for a snapshot, and what commands, gestures and the side panel ask of
//! that.

use std::{any::Any, fmt, ops::Deref, sync::Arc};

use anyhow::Result;
use serde::{
    Deserialize, Deserializer, Serialize, Serializer,
    de::{self, DeserializeSeed, SeqAccess, Visitor},
};

use super::{PanelNode, Snapshot, control::Control, details::Fact};
use crate::{layouts::list, store::X_ONE, view::state::View};

/// Whether a layout has done something in its own way, or leaves it to be done as in a rectangular
/// tree.
#[derive(Clone, Copy, PartialEq, Eq)]
#[must_use]
pub enum Handled {
    Yes,
    No,
}

/// A layout's part of a snapshot. Every method has a default, which is what a rectangular tree
/// does.
///
/// It is serialised for a wall's nodes, so a large field should be marked as a
/// `store::parts::part`.
pub trait LayoutData: Any + Send + Sync + erased_serde::Serialize {
    /// Its rows of the side panel, below the choice of the layout.
    fn controls(&self, _snapshot: &Snapshot) -> Vec<Control> {
        Vec::new()
    }

    /// What it adds to a node's tooltip.
    fn facts(&self, _snapshot: &Snapshot, _node: PanelNode) -> Vec<Fact> {
        Vec::new()
    }

    /// See [`Snapshot::leaf_extent`].
    fn leaf_extent(&self, snapshot: &Snapshot, node: PanelNode) -> Option<[f64; 2]> {
        let leaf_count = snapshot.panels[node.panel].leaf_count();
        let leaves = node.geometry.leaves();
        Some([leaves.start, leaves.end].map(|leaf| f64::from(leaf) / leaf_count))
    }

    /// The shares of the axis from the root to the tips between which a selected node has a box
    /// that can be dragged. None if it has no such box. This runs on the presenting thread, and
    /// must not read a tree's file.
    fn depth_extent(&self, node: PanelNode) -> Option<[f64; 2]> {
        Some([node.geometry.parent_x, node.geometry.max_x].map(|x| f64::from(x) / f64::from(X_ONE)))
    }

    /// Does the command `focus`, for a node in each tree that has one. The view's `taxon` is
    /// already the first.
    fn focus(
        &self,
        _view: &mut View,
        _snapshot: &Snapshot,
        _nodes: &[PanelNode],
    ) -> Result<Handled> {
        Ok(Handled::No)
    }

    /// Brings a node into sight that has been selected, and is too squeezed to be read.
    fn reveal(&self, _view: &mut View, _snapshot: &Snapshot, _node: PanelNode) -> Handled {
        Handled::No
    }
}

erased_serde::serialize_trait_object!(LayoutData);

/// The data of whichever layout draws the snapshot. It is serialised after its type's place in the
/// list of layouts.
#[derive(Clone)]
pub struct AnyLayoutData(pub Arc<dyn LayoutData>);

impl AnyLayoutData {
    pub fn as_any(&self) -> &dyn Any {
        &*self.0
    }
}

impl Deref for AnyLayoutData {
    type Target = dyn LayoutData;

    fn deref(&self) -> &Self::Target {
        &*self.0
    }
}

impl Default for AnyLayoutData {
    fn default() -> Self {
        list::data_for_no_trees()
    }
}

impl Serialize for AnyLayoutData {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        (list::place_of(self), &*self.0).serialize(out)
    }
}

impl<'de> Deserialize<'de> for AnyLayoutData {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        from.deserialize_tuple(2, PlaceAndData)
    }
}

struct PlaceAndData;

impl<'de> Visitor<'de> for PlaceAndData {
    type Value = AnyLayoutData;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a layout's place in the list, and its data")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut pair: A) -> Result<AnyLayoutData, A::Error> {
        let place = pair
            .next_element()?
            .ok_or_else(|| de::Error::invalid_length(0, &self))?;
        pair.next_element_seed(DataAt { place })?
            .ok_or_else(|| de::Error::invalid_length(1, &self))
    }
}

struct DataAt {
    place: usize,
}

impl<'de> DeserializeSeed<'de> for DataAt {
    type Value = AnyLayoutData;

    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<AnyLayoutData, D::Error> {
        let mut from = <dyn erased_serde::Deserializer>::erase(from);
        list::read_data(self.place, &mut from).map_err(de::Error::custom)
    }
}
