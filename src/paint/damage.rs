//! Which pixels of a window differ from one frame to the next.
//!
//! The two frames' quads and triangles are compared, and not their pixels, so nothing is painted to find out. A hover
//! or a tooltip replaces one run in the middle of a list, and only what that run covers is damaged. No code that draws
//! has to report what it changed, so none can forget to.

use super::{Contents, interface::Triangle};
use crate::{
    base::{Color, Rect},
    scene::Quad,
};

/// Each rectangle costs a pass over the draw list, and a request to the display.
const MOST_RECTS: usize = 10;
/// With more changed quads than this the picture has moved, and all of it counts as damaged.
const MOST_QUADS: usize = 1500;

/// Parts of a window, in its own pixels. They may overlap, and may hold more than was added.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Region {
    rects: Vec<Rect>,
}

impl Region {
    pub fn of(rect: Rect) -> Region {
        let mut region = Region::default();
        region.add(rect);
        region
    }

    pub fn rects(&self) -> &[Rect] {
        &self.rects
    }

    pub fn is_empty(&self) -> bool {
        self.rects.is_empty()
    }

    pub fn add(&mut self, mut rect: Rect) {
        if rect.is_empty() || self.rects.iter().any(|own| own.encloses(rect)) {
            return;
        }
        // Pixels that joining two rectangles would add.
        let waste = |a: Rect, b: Rect| a.union(b).area().saturating_sub(a.area() + b.area());
        while let Some(nearest) =
            (0..self.rects.len()).min_by_key(|&at| waste(self.rects[at], rect))
        {
            if waste(self.rects[nearest], rect) > 64 * 64 && self.rects.len() < MOST_RECTS {
                break;
            }
            rect = rect.union(self.rects.swap_remove(nearest));
        }
        self.rects.push(rect);
    }
}

/// What, if it changes, changes the whole window.
#[derive(PartialEq)]
struct Setting {
    window: Rect,
    picture: Rect,
    background: Color,
    texture_generation: u64,
}

/// Remembers what a window shows.
#[derive(Default)]
pub struct DamageTracker {
    /// None while the window's pixels are not known.
    setting: Option<Setting>,
    quads: Vec<Quad>,
    masks_hash: u64,
    triangles: Vec<Triangle>,
}

impl DamageTracker {
    /// The window has lost its pixels, so that the next frame is damaged everywhere.
    pub fn forget(&mut self) {
        self.setting = None;
    }

    /// Where `contents` differ from those of the last call.
    pub fn update(&mut self, contents: &Contents) -> Region {
        let &Contents {
            list,
            window,
            picture,
            interface,
        } = contents;
        let whole = contents.size().rect();
        let setting = Some(Setting {
            window,
            picture,
            background: list.background,
            texture_generation: interface.generation,
        });
        let masks_hash = xxhash_rust::xxh3::xxh3_64(&list.masks);
        let in_window = |rect: Rect| {
            rect.intersect(picture)
                .shift(-window.left, -window.top)
                .intersect(whole)
        };

        let mut damage = Region::default();
        if setting != self.setting {
            damage.add(whole);
        } else {
            let quads = differing(&self.quads, &list.quads);
            if masks_hash != self.masks_hash || quads.clone().nth(MOST_QUADS).is_some() {
                damage.add(in_window(picture));
            } else {
                quads.for_each(|quad| damage.add(in_window(quad.rect)));
            }
            for triangle in differing(&self.triangles, &interface.triangles) {
                damage.add(triangle.bounds().intersect(whole));
            }
        }

        self.setting = setting;
        self.masks_hash = masks_hash;
        self.quads.clone_from(&list.quads);
        self.triangles.clone_from(&interface.triangles);
        damage
    }
}

/// The items of both lists that lie between their common start and their common end.
fn differing<'a, T: PartialEq>(old: &'a [T], new: &'a [T]) -> impl Iterator<Item = &'a T> + Clone {
    let start = old
        .iter()
        .zip(new)
        .take_while(|(old, new)| old == new)
        .count();
    let [old, new] = [&old[start..], &new[start..]];
    let end = old
        .iter()
        .rev()
        .zip(new.iter().rev())
        .take_while(|(old, new)| old == new)
        .count();
    old[..old.len() - end].iter().chain(&new[..new.len() - end])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        base::Size,
        formats::generate::Shape,
        paint::{Interface, cpu::CpuPainter, memory::repaint},
        scene::{Canvas, Overlay, SceneBuilder},
        testing::Opened,
        view::marks::NodeGeometry,
    };

    /// A note in a frame with a shadow, as a tooltip is.
    fn show_note(
        context: &egui::Context,
        interface: &mut Interface,
        place: egui::Pos2,
        text: &str,
    ) {
        let output = context.run_ui(egui::RawInput::default(), |ui| {
            let note = egui::Area::new("note".into())
                .fixed_pos(place)
                .fade_in(false);
            note.show(ui.ctx(), |ui| {
                egui::Frame::popup(ui.style()).show(ui, |ui| ui.label(text))
            });
        });
        interface.update(
            &context.tessellate(output.shapes, 1.0),
            1.0,
            output.textures_delta,
        );
    }

    #[test]
    fn repainting_the_damage_gives_the_whole_frame_and_a_hover_damages_little() {
        let mut rng = fastrand::Rng::with_seed(5);
        let opened = Opened::generated(Shape::Yule, 5000);
        let tree = &opened.snapshot().panels[0].tree;
        let canvas = Canvas::new(Size::new(900, 700));
        let window = Rect::new(-100, -30, 900, 720);
        let whole = Region::of(window.shift(100, 30));
        let context = egui::Context::default();
        let mut stage = SceneBuilder::new().unwrap();
        let mut interface = Interface::default();
        let mut tracker = DamageTracker::default();
        let mut painter = CpuPainter::default();
        let mut kept = vec![0; window.area()];
        for frame in 0..30 {
            let leaf = tree.leaf_nodes()[rng.usize(..5000)];
            stage.finish(opened.snapshot(), canvas).unwrap();
            stage.overlay(&Overlay {
                lit: vec![(0, NodeGeometry::of(tree, leaf).unwrap())],
                ..Overlay::default()
            });
            show_note(
                &context,
                &mut interface,
                egui::pos2(rng.f32() * 900.0, rng.f32() * 700.0),
                tree.name(leaf),
            );
            let contents = Contents {
                list: &stage.list,
                window,
                picture: canvas.clip,
                interface: &interface,
            };

            let damage = tracker.update(&contents);
            repaint(&mut painter, &contents, &damage, &mut kept);
            let mut fresh = vec![0; window.area()];
            repaint(&mut painter, &contents, &whole, &mut fresh);
            assert!(kept == fresh, "frame {frame}");
            let damaged: usize = damage.rects().iter().map(|rect| rect.area()).sum();
            assert!(
                frame < 3 || damaged < window.area() / 5,
                "frame {frame}: {damage:?}"
            );
            assert!(tracker.update(&contents).is_empty(), "frame {frame} again");
        }
    }
}
