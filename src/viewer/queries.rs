//! The thread that reads a tree for the pointer and the side panel, since any such read can fault.
//!
//! The pointer can ask faster than the disk answers. So the thread takes all the waiting queries at
//! once, and skips each that a later one supersedes.

use std::{iter, sync::Arc};

use anyhow::Result;
use crossbeam_channel::{Receiver, Sender};

use super::{InspectedNode, Wake};
use crate::{
    base::spawn,
    scene::{Picked, Plan, pick},
    view::{
        SEARCH, Snapshot,
        details::{self, ListedHit},
    },
};

/// The most hits of a search that are listed.
const MAX_LISTED_HITS: usize = 2000;

/// With this many queries waiting, more are dropped.
const QUEUE_CAPACITY: usize = 1024;

/// What the viewer will do with the node at a pixel.
#[derive(Clone, Copy, PartialEq)]
pub enum PickPurpose {
    Hover,
    Select,
    Focus,
    /// Open a menu at this position, in pixels of the picture.
    Menu {
        position: [f64; 2],
    },
}

/// What is read again from a new snapshot. A greater scope includes a lesser.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum RefreshScope {
    Selection,
    SelectionAndHits,
}

/// Something that the viewer needs read from a tree.
pub enum Query {
    /// Find the node at a pixel of a frame.
    Pick {
        plan: Arc<Plan>,
        pixel: [i32; 2],
        /// The label at that pixel, which wins over the edges.
        label: Option<Picked>,
        purpose: PickPurpose,
    },
    /// Read what the side panel shows of a new snapshot.
    Refresh {
        snapshot: Arc<Snapshot>,
        scope: RefreshScope,
    },
}

/// What a [`Query`] has found.
pub enum QueryResult {
    Picked {
        purpose: PickPurpose,
        node: Option<Arc<InspectedNode>>,
    },
    Refreshed {
        selected: Option<Arc<InspectedNode>>,
        /// None if the hits were not asked for.
        hits: Option<Arc<Vec<ListedHit>>>,
    },
}

impl Query {
    fn is_hover(&self) -> bool {
        matches!(self, Query::Pick { purpose, .. } if *purpose == PickPurpose::Hover)
    }

    /// Whether this query's result would overwrite all of an earlier one's.
    fn supersedes(&self, earlier: &Query) -> bool {
        match (self, earlier) {
            (Query::Refresh { scope, .. }, Query::Refresh { scope: earlier, .. }) => {
                scope >= earlier
            }
            _ => self.is_hover() && earlier.is_hover(),
        }
    }

    fn run(&self) -> QueryResult {
        match self {
            Query::Pick {
                plan,
                pixel: [x, y],
                label,
                purpose,
            } => {
                let picked = label.or_else(|| pick(plan, *x, *y));
                let node = picked.and_then(|picked| InspectedNode::read(&plan.snapshot, picked));
                QueryResult::Picked {
                    purpose: *purpose,
                    node: node.map(Arc::new),
                }
            }
            Query::Refresh { snapshot, scope } => refresh(snapshot, *scope),
        }
    }
}

fn refresh(snapshot: &Snapshot, scope: RefreshScope) -> QueryResult {
    let selected = snapshot
        .selection()
        .and_then(|node| InspectedNode::read(snapshot, Picked::node(node.panel, node.id())));
    let hits = match scope {
        RefreshScope::Selection => None,
        RefreshScope::SelectionAndHits => {
            Some(details::first_hits(snapshot, SEARCH, MAX_LISTED_HITS))
        }
    };
    QueryResult::Refreshed {
        selected: selected.map(Arc::new),
        hits: hits.map(Arc::new),
    }
}

/// The viewer's end of the thread. None of its methods waits, and dropping it ends the thread.
pub struct Queries {
    queries: Sender<Query>,
    /// One message for each query, which is `None` if the query was skipped.
    results: Receiver<Option<QueryResult>>,
    /// How many queries have been sent whose message has not been received.
    pub pending_count: usize,
}

impl Queries {
    pub fn start(wake: Wake) -> Result<Queries> {
        let (query_sender, query_receiver) = crossbeam_channel::bounded(QUEUE_CAPACITY);
        let (result_sender, result_receiver) = crossbeam_channel::unbounded();
        spawn("queries", move || {
            serve(&query_receiver, &result_sender, &wake);
        })?;
        Ok(Queries {
            queries: query_sender,
            results: result_receiver,
            pending_count: 0,
        })
    }

    /// Drops the query if the queue is full.
    pub fn send(&mut self, query: Query) {
        if self.queries.try_send(query).is_ok() {
            self.pending_count += 1;
        }
    }

    /// The next result that is ready.
    pub fn receive(&mut self) -> Option<QueryResult> {
        for result in self.results.try_iter() {
            self.pending_count -= 1;
            if result.is_some() {
                return result;
            }
        }
        None
    }
}

fn serve(queries: &Receiver<Query>, results: &Sender<Option<QueryResult>>, wake: &Wake) {
    while let Ok(first) = queries.recv() {
        let batch: Vec<Query> = iter::once(first).chain(queries.try_iter()).collect();
        for (index, query) in batch.iter().enumerate() {
            let later_queries = &batch[index + 1..];
            let is_superseded = later_queries.iter().any(|later| later.supersedes(query));
            let result = if is_superseded {
                None
            } else {
                Some(query.run())
            };
            // Sending fails only once the viewer is gone, and then the outer loop ends too.
            let _ = results.send(result);
        }
        wake();
    }
}
