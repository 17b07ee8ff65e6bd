//! Turns items that name their parents, in any order, into nodes in preorder.
//!
//! An item is whatever the format lists, such as a taxonomy's row or an edge in NeXML, and is known
//! by its index. A counting sort groups the items by parent, and a walk with an explicit stack
//! then numbers them. Both take linear time.

use crate::store::{Draft, NONE, NodeId};

/// The items are no tree, since their parents form a cycle.
pub struct Cycle {
    /// The index of an item that is its own ancestor.
    pub item: usize,
}

/// Adds a node for every item to the empty `draft`, and returns each item's node. Children keep the
/// order of the items.
///
/// `parents` holds each item's parent, and `root` is the one item whose parent is [`NONE`]. Once
/// the shape is complete, `describe` is called in preorder with each node and its item.
pub fn assemble(
    draft: &mut Draft,
    parents: &[u32],
    root: u32,
    mut describe: impl FnMut(&mut Draft, NodeId, usize),
) -> Result<Vec<NodeId>, Cycle> {
    const UNREACHED: NodeId = NodeId(NONE);
    let children = ChildLists::new(parents);
    let mut node_of_item = vec![UNREACHED; parents.len()];
    let mut items_in_preorder = Vec::with_capacity(parents.len());
    let mut stack = Vec::new();
    if root != NONE {
        stack.push(PendingItem {
            item: root,
            parent: NodeId::ROOT,
        });
    }
    while let Some(PendingItem { item, parent }) = stack.pop() {
        let node = draft.add(parent);
        node_of_item[item as usize] = node;
        items_in_preorder.push(item);
        let last_child_first = children.of(item).iter().rev();
        stack.extend(last_child_first.map(|&item| PendingItem { item, parent: node }));
    }
    if let Some(unreached) = node_of_item.iter().position(|&node| node == UNREACHED) {
        let item = item_on_cycle(parents, unreached);
        return Err(Cycle { item });
    }
    for (node, item) in (0..).map(NodeId).zip(items_in_preorder) {
        describe(draft, node, item as usize);
    }
    Ok(node_of_item)
}

/// An item whose parent has a node already.
struct PendingItem {
    item: u32,
    parent: NodeId,
}

/// The children of all items, in one array.
struct ChildLists {
    /// The children of item `i` are `children[starts[i]..starts[i + 1]]`.
    starts: Vec<u32>,
    children: Vec<u32>,
}

impl ChildLists {
    fn new(parents: &[u32]) -> Self {
        // Each count is stored two places late. After the prefix sum, `starts[i + 1]` is the start
        // of item i's list and serves as its cursor. Filling the list moves it to the list's end,
        // which is the start of the next. So no second array is needed.
        let mut starts = vec![0u32; parents.len() + 2];
        for &parent in parents {
            if parent != NONE {
                starts[parent as usize + 2] += 1;
            }
        }
        for i in 2..starts.len() {
            starts[i] += starts[i - 1];
        }
        let mut children = vec![0; parents.len()];
        for (item, &parent) in (0..).zip(parents) {
            if parent != NONE {
                let cursor = &mut starts[parent as usize + 1];
                children[*cursor as usize] = item;
                *cursor += 1;
            }
        }
        ChildLists { starts, children }
    }

    fn of(&self, item: u32) -> &[u32] {
        let start = self.starts[item as usize] as usize;
        let end = self.starts[item as usize + 1] as usize;
        &self.children[start..end]
    }
}

/// An item that the root does not reach lies on a cycle or below one. From there, as many steps up
/// as there are items always end on the cycle.
fn item_on_cycle(parents: &[u32], unreached: usize) -> usize {
    let mut item = unreached;
    for _ in 0..parents.len() {
        let parent = parents[item] as usize;
        if parent >= parents.len() {
            break;
        }
        item = parent;
    }
    item
}
