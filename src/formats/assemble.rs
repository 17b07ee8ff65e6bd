//! From items that name their parents, in any order, to nodes in preorder.

use crate::store::{Draft, NONE, NodeId};

/// Adds a node for every item, with children in the order of the items, and gives each item's node. `root` is the one
/// item whose parent is [`NONE`]. Fails with an item that is its own ancestor.
pub fn assemble(
    draft: &mut Draft,
    parents: &[u32],
    root: u32,
    mut fill: impl FnMut(&mut Draft, NodeId, usize),
) -> Result<Vec<NodeId>, usize> {
    let mut starts = vec![0u32; parents.len() + 2];
    parents
        .iter()
        .filter(|&&parent| parent != NONE)
        .for_each(|&parent| starts[parent as usize + 2] += 1);
    (2..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
    let mut children = vec![0; parents.len()];
    for (item, &parent) in (0..).zip(parents).filter(|pair| *pair.1 != NONE) {
        children[starts[parent as usize + 1] as usize] = item;
        starts[parent as usize + 1] += 1;
    }
    let (mut nodes, mut order) = (
        vec![NodeId(NONE); parents.len()],
        Vec::with_capacity(parents.len()),
    );
    let mut stack = Vec::from_iter((root != NONE).then_some((root, NodeId::ROOT)));
    while let Some((item, parent)) = stack.pop() {
        let (item, node) = (item as usize, draft.add(parent));
        nodes[item] = node;
        order.push(item as u32);
        stack.extend(
            children[starts[item] as usize..starts[item + 1] as usize]
                .iter()
                .rev()
                .map(|&child| (child, node)),
        );
    }
    if let Some(cut_off) = nodes.iter().position(|node| node.0 == NONE) {
        // So many steps up end on the cycle, from wherever below it they start.
        return Err((0..parents.len()).fold(cut_off, |item, _| {
            parents
                .get(parents[item] as usize)
                .map_or(item, |_| parents[item] as usize)
        }));
    }
    (0..)
        .zip(order)
        .for_each(|(node, item)| fill(draft, NodeId(node), item as usize));
    Ok(nodes)
}
