//! Passes trees from the thread that parses a file to the thread that writes them.
//!
//! Small trees travel in batches, so that the threads seldom wait for each other. The channel has
//! no capacity: a batch is taken only when the one before it is written, which bounds the memory.

use anyhow::{Context, Result};
use crossbeam_channel::{Receiver, Sender};

use super::sink::PlaceInFile;
use crate::store::Draft;

/// A batch is sent once it has this many nodes.
const BATCH_NODES: usize = 1 << 11;

/// A tree that waits to be written.
pub struct QueuedTree {
    pub draft: Draft,
    pub place: PlaceInFile,
}

/// The parsing thread's end of the queue.
pub struct WriteQueue {
    tree_count: usize,
    batch: Vec<QueuedTree>,
    batch_nodes: usize,
    sender: Sender<Vec<QueuedTree>>,
}

impl WriteQueue {
    /// Makes both ends of a queue, for a file of which `trees_written` trees are written already.
    pub fn new(trees_written: usize) -> (Self, Receiver<Vec<QueuedTree>>) {
        let (sender, receiver) = crossbeam_channel::bounded(0);
        let queue = WriteQueue {
            tree_count: trees_written,
            batch: Vec::new(),
            batch_nodes: 0,
            sender,
        };
        (queue, receiver)
    }

    /// The number of the file's trees so far, whether they are written or still wait.
    pub fn tree_count(&self) -> usize {
        self.tree_count
    }

    pub fn push(&mut self, tree: QueuedTree) -> Result<()> {
        let is_large = tree.draft.is_large();
        self.tree_count += 1;
        self.batch_nodes += tree.draft.len();
        self.batch.push(tree);
        if self.batch_nodes >= BATCH_NODES {
            self.flush()?;
        }
        if is_large {
            // This sends an empty batch, which is taken only when the tree is written. So two
            // large trees are never in memory at once.
            self.flush()?;
        }
        Ok(())
    }

    /// Sends the current batch, and waits until the writing thread takes it.
    pub fn flush(&mut self) -> Result<()> {
        self.batch_nodes = 0;
        let batch = std::mem::take(&mut self.batch);
        self.sender.send(batch).ok().context("writing has stopped")
    }
}
