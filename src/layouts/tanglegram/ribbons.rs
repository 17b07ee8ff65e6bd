//! The links of a tanglegram, at a cost that follows the screen.
//!
//! A sample of the links is merged into [bundles](super::bundles), and each bundle becomes a
//! translucent ribbon. Vector files get the ribbons as shapes. Painters of pixels get them as [one
//! mask](super::raster), in which overlaps add up.

use super::{
    bundles::{Bundle, Bundler, RowSpan},
    raster::RibbonRasteriser,
};
use crate::{
    base::{Color, Rect},
    scene::{DrawList, Plan, Quad, Ribbon},
    view::{PanelIndex, comparing::LinksBetween},
};

/// The opacity of a ribbon whose links fill its rows, and of one that stands for a sliver of them.
const FULL_OPACITY: f32 = 0.38;
const SLIVER_OPACITY: f32 = 0.16;

/// What the job for the links keeps from frame to frame.
#[derive(Default)]
pub struct RibbonBuffers {
    bundler: Bundler,
    rasteriser: RibbonRasteriser,
}

impl RibbonBuffers {
    pub fn draw(&mut self, plan: &Plan, links: &LinksBetween, list: &mut DrawList) {
        let left = plan.panel(PanelIndex::FIRST);
        let right = plan.panel(PanelIndex::SECOND);
        let area = area_of_links(plan);
        let color = plan.style.palette.tones[2];
        let line_width = plan.style.line_width as f32;

        let bundles = self
            .bundler
            .bundle(links, left.rows, right.rows, area.height());
        let ribbons = bundles
            .iter()
            .map(|bundle| ribbon_of(bundle, area, line_width, color));
        list.ribbons.extend(ribbons);

        if area.overlaps(plan.canvas.clip) {
            let visible = area.intersect(plan.canvas.clip);
            list.quads.push(Quad {
                rect: visible,
                color,
                mask: list.masks.len() as u32,
            });
            self.rasteriser
                .append_mask(&list.ribbons, area, visible, &mut list.masks);
        }
    }
}

/// The gap between the two panels, level with their trees.
pub fn area_of_links(plan: &Plan) -> Rect {
    Rect {
        left: plan.page.gap.left,
        right: plan.page.gap.right,
        ..plan.panel(PanelIndex::FIRST).areas.tree
    }
}

fn ribbon_of(bundle: &Bundle, area: Rect, line_width: f32, color: Color) -> Ribbon {
    let top_and_bottom = |rows: RowSpan| {
        [
            (area.top + rows.first) as f32 + 0.5 - line_width / 2.0,
            (area.top + rows.last) as f32 + 0.5 + line_width / 2.0,
        ]
    };
    let narrower_end = bundle.left.count().min(bundle.right.count());
    let fullness = (bundle.weight / narrower_end as f32).min(1.0);
    let opacity = SLIVER_OPACITY + (FULL_OPACITY - SLIVER_OPACITY) * fullness;
    Ribbon {
        x: [area.left, area.right],
        ends: [top_and_bottom(bundle.left), top_and_bottom(bundle.right)],
        color: color.with_alpha((opacity * 255.0) as u8),
    }
}
