//! What is asked of a frame, and what is said of it afterwards.

use std::{sync::Arc, time::Duration};

use crate::{
    scene::Canvas,
    view::{Axes, Snapshot},
};

/// What a frame is to show, and how long it may take.
#[derive(Clone, Copy)]
pub struct SceneRequest<'a> {
    pub snapshot: &'a Arc<Snapshot>,
    /// These replace the axes of the first panels. Any further panel keeps the snapshot's.
    pub axes: &'a [Axes],
    pub canvas: Canvas,
    /// The row of the picture to refine first.
    pub focus_row: i32,
    /// With none, the frame is exact however long that takes.
    pub budget: Option<Duration>,
}

impl<'a> SceneRequest<'a> {
    /// The snapshot with its own axes, and no budget.
    pub fn exact(snapshot: &'a Arc<Snapshot>, canvas: Canvas) -> Self {
        SceneRequest {
            snapshot,
            axes: &[],
            canvas,
            focus_row: 0,
            budget: None,
        }
    }
}

/// How a frame turned out.
#[derive(Clone, Copy, Debug, Default)]
pub struct SceneReport {
    /// Nothing in it is coarse, or stands in for a late job.
    pub exact: bool,
    /// Its axes are on their way to others. The builder cannot know this, so a viewer sets it.
    pub animating: bool,
}

impl SceneReport {
    /// Whether the next frame would be the same.
    pub fn is_final(&self) -> bool {
        self.exact && !self.animating
    }
}
