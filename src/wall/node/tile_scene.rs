//! From a frame's state to a draw list. A node builds one scene for the bounding box of its tiles,
//! on the wall's pixel grid, and each tile is then painted from that one list.

use std::time::Duration;

use anyhow::Result;

use crate::{
    scene::{
        Bezels, Canvas, DrawList, Palette, Picked, SceneBuilder, SceneRequest, signs,
        text::Typesetter,
    },
    view::Axes,
    wall::{
        file::{TileConfig, bounding_box},
        message::{Assignment, FrameNumber, FrameState},
    },
};

/// A frame with all of its parts.
pub struct Frame {
    pub number: FrameNumber,
    pub state: FrameState,
}

/// Builds the draw lists of one node.
pub struct TileScene {
    tiles: Vec<TileConfig>,
    /// The whole wall, clipped to the node's tiles.
    canvas: Canvas,
    budget: Duration,
    builder: SceneBuilder,
    typesetter: Typesetter,
    /// The last frame's axes, which are kept for their allocations.
    axes: Vec<Axes>,
}

impl TileScene {
    pub fn new(assignment: &Assignment) -> Result<TileScene> {
        Ok(TileScene {
            tiles: assignment.tiles.clone(),
            canvas: Canvas {
                size: assignment.wall_size,
                clip: bounding_box(&assignment.tiles).unwrap_or_default(),
                scale: assignment.scale,
                bare: assignment.bare,
                bezels: Bezels::between(&assignment.all_tile_rects, assignment.wall_size),
            },
            budget: Duration::from_micros(assignment.scene_budget_micros),
            builder: SceneBuilder::new()?,
            typesetter: Typesetter::default(),
            axes: Vec::new(),
        })
    }

    /// Builds the list for a frame, or a blank one, with `notice` on each tile. Says whether the
    /// list is exact.
    pub fn build(&mut self, frame: Option<&Frame>, notice: Option<String>) -> Result<bool> {
        let mut exact = true;
        match frame {
            Some(frame) if frame.state.shows_pattern => self.build_pattern(frame.number),
            Some(frame) => exact = self.build_snapshot(&frame.state)?,
            None => self.build_blank(),
        }
        if let Some(text) = notice {
            self.add_notice(&text, frame);
        }
        Ok(exact)
    }

    /// Hands out the list that was built, and takes an old one to use its allocations again.
    pub fn swap_list(&mut self, list: &mut DrawList) {
        std::mem::swap(&mut self.builder.list, list);
    }

    /// The panel and the tree node whose label covers a pixel of the wall.
    pub fn label_at(&self, wall_x: i32, wall_y: i32) -> Option<Picked> {
        self.builder.label_at(wall_x, wall_y)
    }

    fn build_pattern(&mut self, frame: FrameNumber) {
        let named_tiles: Vec<_> = self
            .tiles
            .iter()
            .map(|tile| signs::NamedTile {
                name: &tile.name,
                rect: tile.wall_rect,
            })
            .collect();
        signs::draw_test_pattern(
            &self.canvas,
            &named_tiles,
            frame.0,
            &mut self.typesetter,
            &mut self.builder.list,
        );
    }

    /// Says whether the scene is exact. It is refined from the middle of the node's tiles outward.
    fn build_snapshot(&mut self, state: &FrameState) -> Result<bool> {
        state.axes.write_to(&mut self.axes);
        let clip = self.canvas.clip;
        let report = self.builder.build(&SceneRequest {
            snapshot: &state.snapshot,
            axes: &self.axes,
            canvas: self.canvas,
            focus_row: clip.top.midpoint(clip.bottom),
            budget: Some(self.budget),
        });
        self.builder.check_faults()?;
        self.builder.add_overlay(&state.overlay);
        Ok(report.exact)
    }

    fn build_blank(&mut self) {
        self.builder.list.clear();
        self.builder.list.background = Palette::of(Default::default()).background;
    }

    fn add_notice(&mut self, text: &str, frame: Option<&Frame>) {
        let theme = frame.map(|frame| frame.state.snapshot.view.display.theme);
        let palette = Palette::of(theme.unwrap_or_default());
        for tile in &self.tiles {
            signs::draw_notice(
                text,
                tile.wall_rect,
                self.canvas.scale,
                palette,
                &mut self.typesetter,
                &mut self.builder.list,
            );
        }
    }
}
