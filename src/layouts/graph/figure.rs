//! The merged graph: a column for each layer, and on each edge a line for each classification that has it.

use std::collections::HashSet;

use super::merged::Merged;
use crate::{
    analysis::graph::{ClassificationSet, EdgeBundle, Graph},
    base::{
        Color, Rect,
        text::{Count, shortened},
    },
    scene::{
        DrawList,
        plan::PlacedPanel,
        text::{Name, Taken, Typesetter},
    },
    store::NodeId,
};

/// Okabe and Ito's colours, and then Tol's.
const EDGES: [u32; 8] = [
    0x0072b2, 0xe69f00, 0xcc79a7, 0x7a7a7a, 0x56b4e9, 0x882255, 0x999933, 0x009e73,
];

pub fn edge_color(panel: usize) -> Color {
    Color::hex(EDGES[panel % EDGES.len()])
}

pub fn column(panel: &PlacedPanel, graph: &Graph, layer: u32) -> f64 {
    let share = f64::from(layer) / (graph.layers.len() - 1).max(1) as f64;
    f64::from(panel.areas.tree.left)
        + panel.axes.x.screen(share) * f64::from(panel.areas.tree.width())
}

pub fn point(panel: &PlacedPanel, graph: &Graph, vertex: u32) -> [f32; 2] {
    let (place, tree) = (graph.places[vertex as usize], panel.areas.tree);
    let y = f64::from(tree.top) + panel.axes.screen_y(place.y) * f64::from(tree.height());
    [column(panel, graph, place.layer), y].map(|at| at.round() as f32)
}

/// A square of that radius about a taxon.
pub fn square(panel: &PlacedPanel, graph: &Graph, taxon: u32, radius: i32) -> Rect {
    let [x, y] = point(panel, graph, taxon);
    Rect::at(x as i32, y as i32, 0, 0).grow(radius, radius)
}

/// The nearest taxon, of which a name to its right counts as a part.
pub fn pick(panel: &PlacedPanel, graph: &Graph, x: i32, y: i32) -> Option<(usize, NodeId)> {
    let style = panel.style;
    let distance = |(number, taxon): (u32, &crate::analysis::graph::Taxon)| {
        let (at, name) = (
            square(panel, graph, number, 0),
            taxon.name.len().min(40) as i32 * style.face.size / 2,
        );
        let (own, lift) = match taxon.has_children {
            true => (
                Rect {
                    left: at.left - name / 2,
                    right: at.left + name / 2,
                    ..at
                },
                style.face.tight(),
            ),
            false => (
                Rect {
                    right: at.left + name,
                    ..at
                },
                0,
            ),
        };
        let [dx, dy] = [
            (own.left - x).max(x - own.right),
            (own.top - lift - y).max(y - own.top),
        ]
        .map(|gap| gap.max(0));
        (dx.max(dy) <= style.px(7)).then_some((
            dx + 2 * dy,
            (x - at.left).abs() + (y - at.top).abs(),
            number,
        ))
    };
    let (.., taxon) = (0..).zip(&graph.taxa).filter_map(distance).min()?;
    graph.taxa[taxon as usize].members.last().copied()
}

/// A sample of the edges as straight lines, for when there is nothing better to show yet.
pub fn sketch(panel: &PlacedPanel, merged: &Merged, list: &mut DrawList) {
    const MOST_LINES: usize = 600;
    let graph = &*merged.graph;
    let edges = graph
        .paths
        .iter()
        .flat_map(|path| path.children.iter().map(|&child| [path.parent, child]));
    for edge in edges.step_by(graph.taxa.len() / MOST_LINES + 1) {
        let [from, to] = edge.map(|taxon| point(panel, graph, taxon));
        list.line(
            from,
            to,
            panel.style.line as f32,
            panel.style.palette.tones[0],
            panel.canvas.clip,
        );
    }
}

/// The dots of the marked taxa alone.
pub fn marks(panel: &PlacedPanel, merged: &Merged, list: &mut DrawList) {
    for (taxon, marked) in (0..).zip(merged.marked.iter()) {
        if marked.iter().any(Option::is_some) {
            dot(panel, merged, taxon, list);
        }
    }
}

/// Draws a taxon's dot and gives its square, unless that is far from the clip.
pub fn dot(panel: &PlacedPanel, merged: &Merged, taxon: u32, list: &mut DrawList) -> Option<Rect> {
    let PlacedPanel { style, canvas, .. } = panel;
    let [own, inside] = merged.marked[taxon as usize];
    let mut rect = square(
        panel,
        &merged.graph,
        taxon,
        style.px(if own.or(inside).is_some() { 3 } else { 2 }),
    );
    canvas.bezels.reveal(&mut rect, style.mark, canvas.size);
    if !rect.grow(style.px(200), style.px(8)).overlaps(canvas.clip) {
        return None;
    }
    list.fill(rect, own.unwrap_or(style.palette.tones[3]));
    // A mark that is folded away leaves a hollow square.
    if let (None, Some(color)) = (own, inside) {
        list.fill(rect, style.palette.background);
        list.border(rect, style.px(1), color);
    }
    Some(rect)
}

struct Pen<'a> {
    panel: &'a PlacedPanel<'a>,
    merged: &'a Merged,
    /// The classifications whose edges are on.
    on: ClassificationSet,
    /// For each taxon, the classifications in which it is above the selection, and in which it is its sibling.
    related: Option<(u32, [Vec<ClassificationSet>; 2])>,
    list: &'a mut DrawList,
    /// The lines so far in this pass, on a coarse grid, each with its classification.
    drawn: HashSet<([[i32; 2]; 2], usize), foldhash::fast::RandomState>,
}

pub fn draw(
    panel: &PlacedPanel,
    merged: &Merged,
    taken: &mut Taken,
    setter: &mut Typesetter,
    list: &mut DrawList,
) {
    let (now, graph, style) = (panel.snapshot, &*merged.graph, panel.style);
    let shown = now.panels.iter().enumerate().filter(|(_, shown)| {
        super::settings::GraphSettings::of(&now.view).shows_edges_of(shown.number)
    });
    let selected = now.selection().and_then(|node| merged.taxon_of(&node));
    let related = selected.map(|taxon| (taxon, [graph.ancestors(taxon), graph.siblings(taxon)]));
    let mut pen = Pen {
        panel,
        merged,
        on: shown.map(|(at, _)| 1 << at).sum(),
        related,
        list,
        drawn: HashSet::default(),
    };
    taken.clear(panel.canvas.size.height);
    if !style.bare {
        pen.ranks(taken, setter);
    }
    let agreed =
        |path: &&EdgeBundle| path.classifications & pen.on == pen.on && now.panels.len() > 1;
    let (same, differing): (Vec<_>, Vec<_>) = graph.paths.iter().partition(agreed);
    same.into_iter().for_each(|path| {
        pen.path(
            path,
            &path.children,
            path.classifications,
            style.fading(0.6),
            1.0,
        )
    });
    pen.drawn.clear();
    differing
        .into_iter()
        .for_each(|path| pen.path(path, &path.children, path.classifications, 0.0, 1.3));
    pen.drawn.clear();
    for path in graph.paths.iter().filter(|_| selected.is_some()) {
        for child in &path.children {
            let above = pen
                .related
                .as_ref()
                .map_or(0, |related| related.1[0][*child as usize]);
            pen.path(
                path,
                std::slice::from_ref(child),
                path.classifications & above,
                0.0,
                3.0,
            );
        }
    }
    let mut order = Vec::from_iter(0..graph.taxa.len() as u32);
    order.sort_by_key(|&taxon| pen.rank(taxon));
    order.iter().rev().for_each(|&taxon| pen.dot(taxon));
    // A name over another taxon would pass for that one's.
    if !pen.is_crowded() {
        order
            .iter()
            .for_each(|&taxon| taken.add(square(panel, graph, taxon, style.px(2))));
    }
    order
        .iter()
        .filter(|_| !style.bare)
        .for_each(|&taxon| pen.name(taxon, taken, setter));
}

impl Pen<'_> {
    fn is_crowded(&self) -> bool {
        self.merged.graph.rows as i32 * self.panel.style.face.size > self.panel.areas.tree.height()
    }

    /// The lower, the sooner a taxon gets its name.
    fn rank(&self, taxon: u32) -> impl Ord + use<> {
        let (at, own) = (taxon as usize, &self.merged.graph.taxa[taxon as usize]);
        let related = self
            .related
            .as_ref()
            .map(|(_, sets)| sets.each_ref().map(|set| set[at] == 0));
        let searched = self
            .panel
            .source
            .visible_marks()
            .position(|marks| Some(marks.color) == self.merged.marked[at][0]);
        let chosen = searched.is_some_and(|lane| {
            self.panel
                .source
                .visible_marks()
                .nth(lane)
                .is_some_and(|marks| marks.is_chosen())
        });
        // A taxon with children has more places to choose from, but in a crowd it says more.

        (
            !chosen,
            related,
            own.has_children != self.is_crowded(),
            searched.unwrap_or(usize::MAX),
        )
    }

    fn ranks(&mut self, taken: &mut Taken, setter: &mut Typesetter) {
        let (panel, graph, style) = (self.panel, &self.merged.graph, self.panel.style);
        let (face, tree) = (style.caption.scaled(0.9), panel.areas.tree);
        for (layer, rank) in (0..).zip(&graph.layers).filter(|layer| !layer.1.is_empty()) {
            let (x, width) = (
                column(panel, graph, layer).round() as i32,
                setter.shape(rank, face, 12 * face.size),
            );
            self.list.fill(
                Rect {
                    left: x,
                    right: x + 1,
                    ..tree
                },
                style.palette.faint,
            );
            let place = Rect::at(
                (x - width / 2).max(panel.areas.footer.left),
                tree.bottom + style.px(8),
                width,
                face.tight(),
            );
            if let Some(place) = taken.claim(&[place], panel.areas.frame, setter.bezels) {
                setter.draw(self.list, place, style.palette.muted, None);
            }
        }
    }

    /// Of lines in nearly the same place, only the first is drawn.
    fn path(
        &mut self,
        path: &EdgeBundle,
        children: &[u32],
        among: ClassificationSet,
        fade: f32,
        width: f32,
    ) {
        let (panel, graph, scale) = (
            self.panel,
            &self.merged.graph,
            self.panel.style.scale as f32,
        );
        let (count, width) = (panel.snapshot.panels.len(), width * panel.style.line as f32);
        let grain = scale
            * if graph.rows as f32 * 4.0 * scale > panel.areas.tree.height() as f32 {
                6.0
            } else {
                1.0
            };
        for tree in (0..count).filter(|tree| (among & self.on) >> tree & 1 == 1) {
            let color = edge_color(tree).mix(panel.style.palette.background, fade);
            let shift = (tree as f32 - (count - 1) as f32 / 2.0)
                * (width + 0.6 * scale).min(14.0 * scale / count as f32);
            let at = |vertex: u32| point(panel, graph, vertex);
            let mut line = |from: [f32; 2], to: [f32; 2]| {
                if !self.drawn.insert((
                    [from, to].map(|[x, y]| [x as i32, (y / grain) as i32]),
                    tree,
                )) {
                    return;
                }
                let (dx, dy) = (to[0] - from[0], to[1] - from[1]);
                let aside = shift / (dx * dx + dy * dy).sqrt().max(1.0);
                let [from, to] = [from, to].map(|[x, y]| [x - dy * aside, y + dx * aside]);
                self.list.line(from, to, width, color, panel.canvas.clip);
            };
            let fork = path.waypoints.iter().map(|&vertex| at(vertex)).fold(
                at(path.parent),
                |from, to| {
                    line(from, to);
                    to
                },
            );
            children.iter().for_each(|&child| line(fork, at(child)));
        }
    }

    /// With signs for how it is related to the selection.
    fn dot(&mut self, taxon: u32) {
        let panel = self.panel;
        let style = panel.style;
        let Some(rect) = dot(panel, self.merged, taxon, self.list) else {
            return;
        };
        let Some((selected, [_, siblings])) = &self.related else {
            return;
        };
        let (among, all, size) = (
            siblings[taxon as usize],
            siblings[*selected as usize],
            style.px(5),
        );
        if taxon == *selected || among != 0 && among == all {
            self.list.border(
                rect.grow(size / 2, size / 2),
                style.px(1 + i32::from(taxon == *selected)),
                style.palette.accent,
            );
        }
        for (at, tree) in (2..).zip(
            (0..panel.snapshot.panels.len())
                .rev()
                .filter(|tree| among >> tree & 1 == 1),
        ) {
            let tick = Rect::at(
                rect.left - at * (size + 1),
                (rect.top + rect.bottom - size) / 2,
                size,
                size,
            );
            self.list.fill(tick.grow(1, 1), style.palette.background);
            self.list.fill(tick, edge_color(tree));
        }
    }

    fn name(&mut self, number: u32, taken: &mut Taken, setter: &mut Typesetter) {
        let (panel, graph, style) = (self.panel, &self.merged.graph, self.panel.style);
        let (taxon, at, gap) = (
            &graph.taxa[number as usize],
            square(panel, graph, number, 0),
            style.px(7),
        );
        let face = if taxon.has_children {
            style.face.bold()
        } else {
            style.face
        }
        .scaled(0.92);
        let (height, frame) = (face.tight(), panel.areas.frame);
        if !taxon.has_children
            && self.is_crowded()
            && !taken.is_free(Rect::at(
                at.left + gap,
                at.top - height / 2,
                face.size,
                height,
            ))
        {
            return;
        }

        let folded = std::fmt::from_fn(|f| {
            if taxon.folded > 0 && !taxon.outside {
                write!(f, " +{}", Count(taxon.folded.into()))
            } else {
                Ok(())
            }
        });
        let edge = frame.right - at.left - 2 * gap;
        let rooms = if taxon.has_children {
            [26, 14].map(|ems| ems * face.size)
        } else {
            [50, 26].map(|ems| edge.min(ems * face.size))
        };
        let (bounds, abbreviate) = (
            Rect {
                top: panel.areas.header.bottom - gap,
                ..frame
            },
            panel.snapshot.view.display.abbreviate,
        );
        let claim = |room: i32| {
            let mut shape = |text: &str| {
                setter.shape(
                    format_args!("{}{folded}", Name { text, abbreviate }),
                    face,
                    i32::MAX,
                )
            };
            // The name is cut, and not the count after it.
            let (mut width, mut keep) = (shape(&taxon.name), taxon.name.chars().count() as i32);
            while width > room && keep > 1 {
                keep = (keep * room / width).clamp(1, keep - 1);
                width = shape(&shortened(&taxon.name, keep as usize));
            }
            let place =
                |left: i32, top: i32| Rect::at(left.max(frame.left + gap), top, width, height);
            let (above, below) = (at.top - height - gap / 2, at.top + gap / 2);
            let around = [
                (width / 2, above),
                (width / 2, below),
                (width, above),
                (width, below),
                (0, above),
                (0, below),
            ];
            let around = around.map(|(back, top)| place(at.left - back, top));
            let beside = [height / 2, height, 0].map(|lift| place(at.left + gap, at.top - lift));
            taken.claim(
                if taxon.has_children { &around } else { &beside },
                bounds,
                setter.bezels,
            )
        };
        let Some(place) = rooms
            .into_iter()
            .skip(self.is_crowded().into())
            .find_map(claim)
        else {
            return;
        };
        let plain = if taxon.outside {
            style.palette.muted
        } else {
            style.palette.ink
        };
        let color =
            self.merged.marked[number as usize][0].map_or(plain, |mark| style.readable(mark));
        if place.grow(height, height).overlaps(panel.canvas.clip) {
            setter.draw(self.list, place, color, Some(style.palette.background));
        }
    }
}
