//! Makes a frame: advances the animations, builds the scene, and draws the pointers' overlay on it.
//!
//! This runs on the presenting thread, so the axes and the overlay reuse their buffers.

use std::time::Duration;

use super::{Level, Notice, Origin, Viewer};
use crate::scene::{Canvas, OverlayPointer, SceneReport, SceneRequest};

impl Viewer {
    /// Leaves the frame for `time` in the scene's draw list. Unless the report says that it is
    /// final, another should follow. With no `budget`, the frame is exact however long that takes.
    pub fn frame(
        &mut self,
        canvas: Canvas,
        time: Duration,
        budget: Option<Duration>,
    ) -> SceneReport {
        self.canvas = canvas;
        self.last_frame_time = time;
        let is_animating = self.advance_animations(time);

        let focus_row = match self.pointer.position {
            Some([_, y]) => y as i32,
            None => canvas.size.height / 2,
        };
        let mut report = self.scene.build(&SceneRequest {
            snapshot: &self.snapshot,
            axes: &self.axes,
            canvas,
            focus_row,
            budget,
        });
        report.animating = is_animating;
        self.report_drawing_fault();

        if is_animating {
            self.hovered = None;
        }
        self.refresh_hover_after(report);
        if !canvas.bare {
            self.update_overlay();
            self.scene.add_overlay(&self.overlay);
        }
        report
    }

    /// Brings each panel's axes up to `time`, and says whether any has further to go.
    fn advance_animations(&mut self, time: Duration) -> bool {
        let mut is_animating = false;
        for (animation, axes) in self.animations.iter_mut().zip(&mut self.axes) {
            is_animating |= animation.advance(time);
            axes.clone_from(&animation.current);
        }
        is_animating
    }

    /// Tells the user if a part of the picture is missing, once for each edition of the snapshot.
    fn report_drawing_fault(&mut self) {
        if self.fault_reported_edition == self.snapshot.edition {
            return;
        }
        if let Err(error) = self.scene.check_faults() {
            self.fault_reported_edition = self.snapshot.edition;
            self.notices.push(Notice {
                origin: Origin::Anywhere,
                level: Level::Error,
                text: format!("{error:#}"),
            });
        }
    }

    fn update_overlay(&mut self) {
        // Another viewer may be ahead of this one or behind it, and so hover in other trees.
        for pointer in &mut self.remote_pointers {
            pointer
                .hovered
                .take_if(|node| !node.belongs_to(&self.snapshot));
        }
        self.overlay.draggable_frame = self.stretch_box_rect();

        let hovered_elsewhere = self
            .remote_pointers
            .iter()
            .flat_map(|pointer| &pointer.hovered);
        let hovered_nodes = hovered_elsewhere.chain(&self.hovered);
        self.overlay.column = hovered_nodes.clone().find_map(|node| node.column);

        self.overlay.highlighted.clear();
        for hovered in hovered_nodes {
            self.overlay.highlighted.push(hovered.node);
            self.overlay.highlighted.extend(&hovered.counterparts);
        }
        if let Some(selected) = &self.selected
            && self.snapshot.view.layout.is_rectangular()
        {
            self.overlay.highlighted.extend(&selected.counterparts);
        }

        self.overlay.pointers.clear();
        for pointer in &self.remote_pointers {
            self.overlay.pointers.push(OverlayPointer {
                panel: pointer.panel,
                shares: pointer.shares,
            });
        }
    }
}
