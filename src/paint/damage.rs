//! Damage: the pixels of a window that differ from one frame to the next.
//!
//! The two frames' quads and triangles are compared, and not their pixels, so nothing is painted to
//! find out. A hover or a tooltip replaces one run in the middle of a list, and only what that run
//! covers is damaged. No code that draws has to report what it changed, so none can forget to.

use super::{FrameContents, interface::Triangle, tile::TileRect};
use crate::{
    base::{Color, Rect},
    scene::Quad,
};

/// The most rectangles in a region. Each costs a pass over the draw list, and a request to the
/// display.
const MAX_RECTS: usize = 10;
/// Two rectangles are merged if that adds no more than so many pixels to a region.
const MAX_WASTED_PIXELS: usize = 64 * 64;
/// With more changed quads than this the picture has moved, and all of it counts as damaged.
const MAX_CHANGED_QUADS: usize = 1500;

/// A few parts of a window. They may overlap, and may hold more than was added.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Region {
    rects: Vec<TileRect>,
}

impl Region {
    pub fn from_rect(rect: TileRect) -> Region {
        let mut region = Region::default();
        region.add(rect);
        region
    }

    /// None of them is empty.
    pub fn rects(&self) -> &[TileRect] {
        &self.rects
    }

    pub fn is_empty(&self) -> bool {
        self.rects.is_empty()
    }

    /// Adds a rectangle. It is merged with others while that is cheap, or the region is full.
    pub fn add(&mut self, mut rect: TileRect) {
        if rect.is_empty() || self.rects.iter().any(|existing| existing.encloses(rect)) {
            return;
        }
        while let Some(nearest) = self.cheapest_to_merge_with(rect) {
            let is_wasteful = wasted_by_merging(self.rects[nearest], rect) > MAX_WASTED_PIXELS;
            if is_wasteful && self.rects.len() < MAX_RECTS {
                break;
            }
            rect = rect.union(self.rects.swap_remove(nearest));
        }
        self.rects.push(rect);
    }

    fn cheapest_to_merge_with(&self, rect: TileRect) -> Option<usize> {
        (0..self.rects.len()).min_by_key(|&index| wasted_by_merging(self.rects[index], rect))
    }
}

/// How many more pixels the union of two rectangles has than the two have together.
fn wasted_by_merging(first: TileRect, second: TileRect) -> usize {
    first
        .union(second)
        .area()
        .saturating_sub(first.area() + second.area())
}

/// The properties of a frame that damage the whole window when they change.
#[derive(PartialEq)]
struct WholeWindowKey {
    window: Rect,
    picture: Rect,
    background: Color,
    texture_generation: u64,
}

/// Remembers what a window shows, to tell where the next frame differs.
#[derive(Default)]
pub struct DamageTracker {
    /// None while the window's pixels are not known.
    key: Option<WholeWindowKey>,
    quads: Vec<Quad>,
    masks_hash: u64,
    triangles: Vec<Triangle>,
}

impl DamageTracker {
    /// Notes that the window has lost its pixels, so that the next frame is damaged everywhere.
    pub fn forget(&mut self) {
        self.key = None;
    }

    /// Remembers `contents`, and returns where they differ from those of the last call.
    pub fn update(&mut self, contents: &FrameContents) -> Region {
        let key = Some(WholeWindowKey {
            window: contents.window,
            picture: contents.picture,
            background: contents.list.background,
            texture_generation: contents.interface.generation,
        });
        let masks_hash = xxhash_rust::xxh3::xxh3_64(&contents.list.masks);

        let mut damage = Region::default();
        if key == self.key {
            self.add_picture_damage(contents, masks_hash, &mut damage);
            self.add_interface_damage(contents, &mut damage);
        } else {
            damage.add(TileRect::whole(contents.size()));
        }

        self.key = key;
        self.masks_hash = masks_hash;
        self.quads.clone_from(&contents.list.quads);
        self.triangles.clone_from(&contents.interface.triangles);
        damage
    }

    fn add_picture_damage(&self, contents: &FrameContents, masks_hash: u64, damage: &mut Region) {
        let &FrameContents {
            list,
            window,
            picture,
            ..
        } = contents;
        let changed_quads = changed_items(&self.quads, &list.quads);
        // Equal quads are not known to look the same once the masks that they point into have
        // changed.
        if masks_hash != self.masks_hash || changed_quads.clone().nth(MAX_CHANGED_QUADS).is_some() {
            damage.add(TileRect::visible_part(picture, window));
            return;
        }
        for quad in changed_quads {
            damage.add(TileRect::visible_part(quad.rect.intersect(picture), window));
        }
    }

    fn add_interface_damage(&self, contents: &FrameContents, damage: &mut Region) {
        let whole_window = TileRect::whole(contents.size());
        for triangle in changed_items(&self.triangles, &contents.interface.triangles) {
            damage.add(triangle.bounds().intersect(whole_window));
        }
    }
}

/// The items of both lists that lie between their common prefix and their common suffix.
fn changed_items<'a, T: PartialEq>(
    old: &'a [T],
    new: &'a [T],
) -> impl Iterator<Item = &'a T> + Clone {
    let prefix_length = count_equal(old.iter(), new.iter());
    let old = &old[prefix_length..];
    let new = &new[prefix_length..];
    let suffix_length = count_equal(old.iter().rev(), new.iter().rev());
    let removed = &old[..old.len() - suffix_length];
    let added = &new[..new.len() - suffix_length];
    removed.iter().chain(added)
}

/// How many items two sequences have in common before they first differ.
fn count_equal<T: PartialEq>(old: impl Iterator<Item = T>, new: impl Iterator<Item = T>) -> usize {
    old.zip(new).take_while(|(old, new)| old == new).count()
}

#[cfg(test)]
mod tests {
    use proptest::{collection::vec, prelude::*};

    use super::*;
    use crate::{
        base::Size,
        formats::generate::Shape,
        paint::{Interface, cpu::CpuPainter, memory::repaint, tile::size_of_tile},
        scene::{Canvas, Overlay, SceneBuilder},
        testing::{TestSession, property::for_all},
        view::marks::NodeGeometry,
    };

    const LEAVES: usize = 5000;
    const FRAMES: usize = 30;

    /// What the pointer does in one frame.
    #[derive(Debug)]
    struct Hover {
        leaf_rank: usize,
        tooltip_position: egui::Pos2,
    }

    fn any_hover() -> impl Strategy<Value = Hover> {
        (0..LEAVES, 0.0..900.0f32, 0.0..700.0f32).prop_map(|(leaf_rank, x, y)| Hover {
            leaf_rank,
            tooltip_position: egui::pos2(x, y),
        })
    }

    /// Shows a text in a frame with a shadow.
    fn show_tooltip(
        context: &egui::Context,
        interface: &mut Interface,
        position: egui::Pos2,
        text: &str,
    ) {
        let output = context.run_ui(egui::RawInput::default(), |ui| {
            let area = egui::Area::new("note".into())
                .fixed_pos(position)
                .fade_in(false);
            area.show(ui.ctx(), |ui| {
                egui::Frame::popup(ui.style()).show(ui, |ui| ui.label(text))
            });
        });
        let meshes = context.tessellate(output.shapes, 1.0);
        interface.update(&meshes, 1.0, output.textures_delta);
    }

    fn check_damage_of_hovers(session: &TestSession, hovers: &[Hover]) {
        let tree = &session.snapshot().panels[0].tree;
        let canvas = Canvas::new(Size::new(900, 700));
        let window = Rect::new(-100, -30, 900, 720);
        let whole_window = Region::from_rect(TileRect::whole(size_of_tile(window)));
        let context = egui::Context::default();
        let mut scene = SceneBuilder::new().unwrap();
        let mut interface = Interface::default();
        let mut tracker = DamageTracker::default();
        let mut painter = CpuPainter::default();
        let mut patched_pixels = vec![0; window.area()];
        for (frame, hover) in hovers.iter().enumerate() {
            let leaf = tree.leaf_nodes()[hover.leaf_rank];
            scene.build_exact(session.snapshot(), canvas).unwrap();
            scene.add_overlay(&Overlay {
                highlighted: vec![crate::view::PanelNode {
                    panel: crate::view::PanelIndex::FIRST,
                    geometry: NodeGeometry::of(tree, leaf).unwrap(),
                }],
                ..Overlay::default()
            });
            show_tooltip(
                &context,
                &mut interface,
                hover.tooltip_position,
                tree.name(leaf),
            );
            let contents = FrameContents {
                list: &scene.list,
                window,
                picture: canvas.clip,
                interface: &interface,
            };

            let damage = tracker.update(&contents);
            repaint(&mut painter, &contents, &damage, &mut patched_pixels);
            let mut fresh_pixels = vec![0; window.area()];
            repaint(&mut painter, &contents, &whole_window, &mut fresh_pixels);
            assert!(patched_pixels == fresh_pixels, "frame {frame}");

            let damaged_area: usize = damage.rects().iter().map(|rect| rect.area()).sum();
            assert!(
                frame < 3 || damaged_area < window.area() / 5,
                "frame {frame}: {damage:?}"
            );
            assert!(tracker.update(&contents).is_empty(), "frame {frame} again");
        }
    }

    #[test]
    fn repainting_the_damage_gives_the_whole_frame_and_a_hover_damages_little() {
        let session = TestSession::generated(Shape::Yule, LEAVES as u32);
        for_all(2, vec(any_hover(), FRAMES), |hovers| {
            check_damage_of_hovers(&session, &hovers)
        });
    }
}
