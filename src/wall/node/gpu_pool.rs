//! All of a node's GPUs, worked side by side. The first is worked by the caller, so a node with one
//! GPU needs no further thread. Each other one is opened on a thread of its own, and stays there.

use std::{sync::Arc, thread::JoinHandle};

use anyhow::{Context, Result, anyhow};
use crossbeam_channel::{Receiver, Sender};
use winit::window::Window;

use super::{
    gpu::{Gpu, Task, TaskOutput},
    gpu_choice::{TileGroup, group_tiles_by_gpu},
};
use crate::{
    base::spawn,
    scene::DrawList,
    wall::message::{Assignment, CompressedTile},
};

/// Runs each task on all GPUs, and returns when all are done.
pub struct GpuPool {
    first: Gpu,
    others: Vec<GpuThread>,
    description: String,
    /// A window has lost its pixels, so the next frame must be presented whole.
    is_exposed: bool,
}

impl GpuPool {
    /// `windows` has one for each tile, or is empty if the node paints off screen.
    pub fn open(assignment: &Assignment, windows: &[Arc<Window>]) -> Result<GpuPool> {
        let mut groups = group_tiles_by_gpu(assignment, windows)?.into_iter();
        let first = groups.next().context("the node has no tile")?.open()?;
        let mut pool = GpuPool {
            description: first.describe(),
            first,
            others: Vec::new(),
            is_exposed: false,
        };
        for group in groups {
            let thread = GpuThread::start(group)?;
            pool.description += &format!("; {}", thread.description);
            pool.others.push(thread);
        }
        Ok(pool)
    }

    /// What the node paints with, for the operator.
    pub fn description(&self) -> &str {
        &self.description
    }

    pub fn mark_exposed(&mut self) {
        self.is_exposed = true;
    }

    /// Paints all tiles, and does not show them.
    pub fn draw(&mut self, list: &Arc<DrawList>) -> Result<TaskOutput> {
        if self.is_exposed {
            self.is_exposed = false;
            self.run_on_all(Task::Expose)?;
        }
        self.run_on_all(Task::Draw(list.clone()))
    }

    /// Shows what was painted.
    pub fn swap(&mut self) -> Result<TaskOutput> {
        self.run_on_all(Task::Swap)
    }

    /// The pixels of each tile, in the node's order. `list` is the last that was drawn.
    pub fn capture(&mut self, list: &Arc<DrawList>) -> Result<Vec<CompressedTile>> {
        let mut tiles = self.run_on_all(Task::Capture(list.clone()))?.captured_tiles;
        tiles.sort_by_key(|tile| tile.index_in_node);
        Ok(tiles.into_iter().map(|tile| tile.pixels).collect())
    }

    fn run_on_all(&mut self, task: Task) -> Result<TaskOutput> {
        for thread in &self.others {
            let _ = thread.tasks.send(task.clone());
        }
        let mut combined = self.first.run(task)?;
        for thread in &self.others {
            let received = thread.outputs.recv();
            let output = received.map_err(|_| anyhow!("a GPU's thread has ended"))??;
            combined.needs_redraw |= output.needs_redraw;
            combined.captured_tiles.extend(output.captured_tiles);
        }
        Ok(combined)
    }
}

impl Drop for GpuPool {
    /// The process must not end while a thread is unloading the driver.
    fn drop(&mut self) {
        for thread in self.others.drain(..) {
            thread.stop();
        }
    }
}

struct GpuThread {
    description: String,
    tasks: Sender<Task>,
    outputs: Receiver<Result<TaskOutput>>,
    handle: JoinHandle<()>,
}

impl GpuThread {
    /// Returns once the GPU is open.
    fn start(group: TileGroup) -> Result<GpuThread> {
        let (tasks, task_receiver) = crossbeam_channel::bounded(1);
        let (output_sender, outputs) = crossbeam_channel::bounded(1);
        let (opened_sender, opened) = crossbeam_channel::bounded(1);
        let handle = spawn("gpu", move || {
            open_and_work(group, &opened_sender, &task_receiver, &output_sender);
        })?;
        Ok(GpuThread {
            description: opened.recv()??,
            tasks,
            outputs,
            handle,
        })
    }

    /// Closing the channels ends the thread, whether it waits for a task or to send an output.
    fn stop(self) {
        drop(self.tasks);
        drop(self.outputs);
        let _ = self.handle.join();
    }
}

/// `opened` gets the GPU's description, or why it cannot be opened.
fn open_and_work(
    group: TileGroup,
    opened: &Sender<Result<String>>,
    tasks: &Receiver<Task>,
    outputs: &Sender<Result<TaskOutput>>,
) {
    let mut gpu = match group.open() {
        Ok(gpu) => gpu,
        Err(error) => {
            let _ = opened.send(Err(error));
            return;
        }
    };
    let _ = opened.send(Ok(gpu.describe()));
    for task in tasks {
        let _ = outputs.send(gpu.run(task));
    }
}
