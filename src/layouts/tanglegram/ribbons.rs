//! The links of a tanglegram, at a cost that follows the screen.
//!
//! Clades that travel together are [bands](super::bands), and a sample of the other links is merged
//! into [bundles](super::bundles). Each becomes a translucent ribbon, which is the stronger the
//! more it crosses. A bare picture has only bundles, all alike. Vector files get the ribbons as
//! shapes. Painters of pixels get them as [one mask](super::raster), in which overlaps add up.

use super::{
    bands::Bands,
    bundles::{Bundle, Bundler, Bundling, LinkSource},
    clades::SharedClades,
    gap::Gap,
    raster::RibbonRasteriser,
};
use crate::{
    base::Color,
    scene::{DrawList, Plan, Quad, Ribbon},
    store::LeafRank,
    view::comparing::LinksBetween,
};

const MOST_BUNDLES: usize = 1600;
/// A taller clade is divided into several bands. It is in pixels at scale 1.
const TALLEST_BAND: i32 = 56;

/// In a bare picture, the opacity of a ribbon whose links fill its rows, and of one that stands for
/// a sliver of them.
const FULL_OPACITY: f32 = 0.38;
const SLIVER_OPACITY: f32 = 0.16;

/// The opacities of one kind of ribbon.
#[derive(Clone, Copy)]
struct Opacities {
    level: f32,
    crossing: f32,
}

const OF_BAND: Opacities = Opacities {
    level: 0.1,
    crossing: 0.33,
};
/// Of links whose leaves are squeezed.
const OF_BUNDLE: Opacities = Opacities {
    level: 0.08,
    crossing: 0.45,
};
/// Of a line that can be followed from a leaf's name.
const OF_LINE: Opacities = Opacities {
    level: 0.36,
    crossing: 0.6,
};

/// A ribbon is at its strongest once it crosses this share of the height.
const FULL_CROSSING: f32 = 0.2;
/// Where more ribbons than this cross, each is fainter, so that they do not add up to a slab.
const MOST_AT_FULL_STRENGTH: f32 = 40.0;
/// A line can be followed if a row at one of its ends holds at most so many leaves.
const MOST_LEAVES_IN_A_ROW_OF_LINES: f64 = 0.4;

/// A band or a bundle, on its way to being a ribbon.
struct Strand {
    bundle: Bundle,
    is_band: bool,
    /// How many rows' worth of links it passes on its way down, less those on its way up.
    passed: f32,
}

impl Strand {
    /// From 0 for one that runs level or in step with its neighbours, to 1.
    fn crossing(&self, gap: &Gap) -> f32 {
        let fall = self.bundle.right.middle() - self.bundle.left.middle();
        let rows = self.passed.abs().min(fall.abs() as f32);
        (rows / (FULL_CROSSING * gap.area.height() as f32)).min(1.0)
    }

    /// The leaves in a row, at its left end and at its right.
    fn densities(&self, gap: &Gap) -> [f64; 2] {
        [
            gap.left_rows.density(self.bundle.left.middle()),
            gap.right_rows.density(self.bundle.right.middle()),
        ]
    }

    /// The rows that its leaves have at its narrower end. A line stands for all its leaf's room.
    fn breadth(&self, gap: &Gap) -> f32 {
        if self.is_band {
            return self.bundle.weight;
        }
        let [left_density, right_density] = self.densities(gap);
        let least_density = 1.0 / f64::from(gap.area.height().max(1));
        self.bundle.weight / left_density.max(right_density).clamp(least_density, 1.0) as f32
    }

    fn opacities(&self, gap: &Gap) -> Opacities {
        let [left_density, right_density] = self.densities(gap);
        if self.is_band {
            OF_BAND
        } else if left_density.min(right_density) <= MOST_LEAVES_IN_A_ROW_OF_LINES {
            OF_LINE
        } else {
            OF_BUNDLE
        }
    }
}

/// What the job for the links keeps from frame to frame.
#[derive(Default)]
pub struct RibbonBuffers {
    bands: Bands,
    bundler: Bundler,
    strands: Vec<Strand>,
    rasteriser: RibbonRasteriser,
}

impl RibbonBuffers {
    pub fn draw(
        &mut self,
        plan: &Plan,
        links: &LinksBetween,
        clades: &SharedClades,
        list: &mut DrawList,
    ) {
        let gap = Gap::of(plan);
        let style = gap.style;
        self.bands.clear();
        if !style.bare {
            let leaves = LeafRank::FIRST..LeafRank(links.forward.leaf_count());
            self.bands
                .add(leaves, style.pixels(TALLEST_BAND), clades, &gap);
        }
        let bundling = Bundling {
            from_left: LinkSource::all(&links.forward),
            from_right: LinkSource::all(&links.back),
            bands: &self.bands,
            most_bundles: MOST_BUNDLES,
        };
        let bundles = self.bundler.bundle(&bundling, &gap);

        let color = style.palette.tones[2];
        if style.bare {
            let ribbons = bundles
                .iter()
                .map(|bundle| bare_ribbon(bundle, &gap, color));
            list.ribbons.extend(ribbons);
        } else {
            let strand = |&bundle: &Bundle, is_band| Strand {
                bundle,
                is_band,
                passed: 0.0,
            };
            self.strands.clear();
            self.strands
                .extend(self.bands.bundles().map(|band| strand(band, true)));
            self.strands
                .extend(bundles.iter().map(|bundle| strand(bundle, false)));
            count_passed(&mut self.strands, &gap);
            add_graded_ribbons(&self.strands, &gap, color, &mut list.ribbons);
        }

        if gap.area.overlaps(plan.canvas.clip) {
            let visible = gap.area.intersect(plan.canvas.clip);
            list.quads.push(Quad {
                rect: visible,
                color,
                mask: list.masks.len() as u32,
            });
            self.rasteriser
                .append_mask(&list.ribbons, gap.area, visible, &mut list.masks);
        }
    }
}

/// Sets what each strand passes: the links above it on the right, less those on the left. Its slope
/// would not do, since one clade that moves tilts all that lie between its two places.
fn count_passed(strands: &mut [Strand], gap: &Gap) {
    let add_links_above = |strands: &mut [Strand], sign: f32| {
        let mut above = 0.0;
        for strand in strands {
            strand.passed += sign * above;
            above += strand.breadth(gap);
        }
    };
    strands.sort_unstable_by_key(|Strand { bundle, .. }| {
        (bundle.left.middle(), bundle.right.middle())
    });
    add_links_above(strands, -1.0);
    strands.sort_unstable_by_key(|Strand { bundle, .. }| {
        (bundle.right.middle(), bundle.left.middle())
    });
    add_links_above(strands, 1.0);
}

fn add_graded_ribbons(strands: &[Strand], gap: &Gap, color: Color, ribbons: &mut Vec<Ribbon>) {
    let line_width = gap.style.line_width as f32;
    let total_crossing: f32 = strands.iter().map(|strand| strand.crossing(gap)).sum();
    let strength = (MOST_AT_FULL_STRENGTH / total_crossing).sqrt().min(1.0);
    for strand in strands {
        let Opacities { level, crossing } = strand.opacities(gap);
        let opacity = level + (crossing - level) * strength * strand.crossing(gap);
        let color = with_opacity(color, opacity);
        ribbons.push(if strand.is_band {
            set_apart(gap.ribbon_of(&strand.bundle, 1.0, color), gap)
        } else {
            gap.ribbon_of(&strand.bundle, line_width, color)
        });
    }
}

/// Narrows a band, so that a thin gap is left between it and its neighbours.
fn set_apart(mut band: Ribbon, gap: &Gap) -> Ribbon {
    const GREATEST_SHARE_LOST: f32 = 0.2;
    let [[left_top, _], [right_top, _]] = band.ends;
    let slope = (right_top - left_top) / gap.area.width() as f32;
    // A steep gap is taller than it is wide.
    let wanted = gap.style.pixels(1) as f32 * slope.hypot(1.0);
    for [top, bottom] in &mut band.ends {
        let inset = wanted.min(GREATEST_SHARE_LOST * (*bottom - *top));
        *top += inset;
        *bottom -= inset;
    }
    band
}

fn bare_ribbon(bundle: &Bundle, gap: &Gap, color: Color) -> Ribbon {
    let narrower_end = bundle.left.count().min(bundle.right.count());
    let fullness = (bundle.weight / narrower_end as f32).min(1.0);
    let opacity = SLIVER_OPACITY + (FULL_OPACITY - SLIVER_OPACITY) * fullness;
    gap.ribbon_of(
        bundle,
        gap.style.line_width as f32,
        with_opacity(color, opacity),
    )
}

fn with_opacity(color: Color, opacity: f32) -> Color {
    color.with_alpha((opacity * 255.0) as u8)
}
