//! From the pointer to gestures.

use std::time::Duration;

use super::{
    Button, Cursor, Guest, Input, Origin, Viewer,
    gestures::{self, ALL_SIDES, Extent, Sides},
    queries::{Purpose, Question},
};
use crate::{
    base::Rect,
    scene::Areas,
    store::X_ONE,
    view::{Axes, Command, Snapshot, marks::Spot},
};

/// By how much a notch of the wheel stretches.
const STRETCH: f64 = 1.45;
const DOUBLE_CLICK: Duration = Duration::from_millis(450);
/// After this long, the wheel starts another step of undo.
const PAUSE: Duration = Duration::from_millis(700);
/// How far the pointer may be off, in pixels at scale 1.
const SLACK: f64 = 5.0;

/// The box that can be dragged: the selection's, or one that was dragged out.
#[derive(Clone, Copy)]
pub(super) struct Grip {
    panel: usize,
    extent: Extent,
}

impl Grip {
    pub fn around(now: &Snapshot, panel: usize, spot: Spot) -> Grip {
        let x = [spot.parent_x, spot.max_x].map(|x| f64::from(x) / f64::from(X_ONE));
        Grip {
            panel,
            extent: Extent { x, y: [spot.lo, spot.hi].map(|leaf| f64::from(leaf) / now.panels[panel].leaves()) },
        }
    }
}

struct Drag {
    button: Button,
    panel: usize,
    start: [f64; 2],
    from: Axes,
    held: Option<(Extent, Sides)>,
    /// The axes along which it has gone far enough to count.
    moved: [bool; 2],
    gesture: u64,
}

/// A run of notches of the wheel.
#[derive(Clone, Copy)]
struct Turn {
    time: Duration,
    pointer: Option<[f64; 2]>,
    panel: usize,
    /// As shares of the accordions.
    pivot: [f64; 2],
    gesture: u64,
}

#[derive(Default)]
pub(super) struct Controls {
    pub pointer: Option<[f64; 2]>,
    pub grip: Option<Grip>,
    drag: Option<Drag>,
    last_click: Option<(Duration, [f64; 2])>,
    last_wheel: Option<Turn>,
    /// What is under the pointer may have changed.
    stale: bool,
}

impl Controls {
    pub fn is_hovering(&self) -> bool {
        self.pointer.is_some() && self.drag.as_ref().is_none_or(|drag| drag.moved == [false; 2])
    }

    pub fn let_go(&mut self) {
        (self.drag, self.grip) = (None, None);
    }
}

impl Viewer {
    pub fn input(&mut self, input: Input, time: Duration) {
        match input {
            Input::Move(at) => {
                self.controls.pointer = Some(at);
                self.drag(at, time);
                if self.controls.is_hovering() {
                    self.ask(at, Purpose::Hover);
                }
            }
            Input::Leave => (self.controls.pointer, self.hovered) = (None, None),
            Input::Press(button) => self.controls.drag = self.press(button),
            Input::Release => self.release(time),
            Input::Wheel(notches) => self.wheel(notches, time),
            Input::Cancel => self.controls.let_go(),
        }
    }

    /// This viewer's pointer, for another to show.
    pub fn as_guest(&self) -> Option<Guest> {
        let pointer = self.controls.pointer?;
        self.panel_at(pointer).map(|(panel, areas)| Guest {
            panel,
            at: areas.shares(pointer),
            hovered: self.hovered.clone(),
        })
    }

    pub fn is_dragging(&self) -> bool {
        self.controls.drag.is_some()
    }

    pub fn cursor(&self) -> Cursor {
        let held = self.controls.drag.as_ref().map(|drag| drag.held.map(|held| held.1));
        match held.unwrap_or_else(|| self.sides_at(self.controls.pointer?)) {
            Some(ALL_SIDES) if self.hovered.is_some() => Cursor::Plain,
            Some(ALL_SIDES) => Cursor::Move,
            Some([x, y]) => Cursor::Resize(x != [false; 2], y != [false; 2]),
            None if self.controls.pointer.is_some() && !self.controls.is_hovering() => Cursor::Grabbing,
            None => Cursor::Plain,
        }
    }

    /// Once the picture has come to rest, looks again at what is under the pointer.
    pub(super) fn hover_again(&mut self, at_rest: bool) {
        let stale = std::mem::replace(&mut self.controls.stale, !at_rest);
        if let Some(at) = self.controls.pointer.filter(|_| stale && at_rest && self.controls.is_hovering()) {
            self.ask(at, Purpose::Hover);
        }
    }

    pub(super) fn frame_to_draw(&self) -> Option<Rect> {
        let Grip { panel, extent } = self.controls.grip?;
        let (areas, [x, y]) = (self.areas(panel)?, extent.on_screen(&self.motions.get(panel)?.now));
        let (x, y) = (
            x.map(|at| (at * f64::from(areas.tree.width())) as i32),
            y.map(|at| (at * f64::from(areas.tree.height())) as i32),
        );
        let (rect, least) = (areas.place(Rect::new(x[0], y[0], x[1], y[1])), (8.0 * self.canvas.scale) as i32);
        Some(rect.grow((least - rect.width()).max(least / 2) / 2, (least - rect.height()).max(0) / 2))
    }

    fn areas(&self, panel: usize) -> Option<Areas> {
        self.stage.plan()?.panels().nth(panel).map(|panel| *panel.areas).filter(|_| panel < self.motions.len())
    }

    fn panel_at(&self, [x, y]: [f64; 2]) -> Option<(usize, Areas)> {
        let panel = self.stage.plan()?.panel_at(x as i32, y as i32)?;
        Some((panel, self.areas(panel)?))
    }

    fn ask(&mut self, at: [f64; 2], purpose: Purpose) {
        let pixel = at.map(|at| at as i32);
        if let Some(plan) = self.stage.plan().cloned() {
            let label = self.stage.label_at(pixel[0], pixel[1]).or(self.label);
            self.queries.ask(Question::At { plan, pixel, label, purpose });
        }
    }

    /// The sides of the grip that a press here would take hold of.
    fn sides_at(&self, at: [f64; 2]) -> Option<Sides> {
        let (rect, areas, slack) =
            (self.frame_to_draw()?, self.areas(self.controls.grip?.panel)?, SLACK * self.canvas.scale);
        let near = |at: f64, ends: [i32; 2]| {
            let [before, after] = [at - f64::from(ends[0]), f64::from(ends[1]) - at];
            (before.min(after) >= -slack)
                .then_some([before <= slack && before <= after, after <= slack && after < before])
        };
        let mut sides = [near(at[0], [rect.left, rect.right])?, near(at[1], [rect.top, rect.bottom])?];
        if areas.mirrored {
            sides[0].reverse();
        }
        // Inside a box that takes nearly all the height, a drag slides the sheet.
        if sides == [[false; 2]; 2] {
            (rect.height() * 10 < areas.tree.height() * 7).then_some(ALL_SIDES)
        } else {
            Some(sides)
        }
    }

    fn press(&mut self, button: Button) -> Option<Drag> {
        let start = self.controls.pointer?;
        let held = self.controls.grip.zip(self.sides_at(start)).filter(|_| button == Button::Primary);
        let panel = held.map(|held| held.0.panel).or(self.panel_at(start).map(|found| found.0))?;
        let (held, gesture) = (held.map(|(grip, sides)| (grip.extent, sides)), self.new_gesture());
        Some(Drag { button, panel, start, from: Axes::default(), held, moved: [false; 2], gesture })
    }

    fn drag(&mut self, to: [f64; 2], time: Duration) {
        let Some(mut drag) = self.controls.drag.take() else { return };
        let Some(areas) = self.areas(drag.panel) else { return };
        if drag.moved == [false; 2] {
            // A drag takes over from a step that is under way, unless that step changes what is grown.
            let motion = &self.motions[drag.panel];
            drag.from.clone_from(if motion.now.growth == motion.target.growth { &motion.now } else { &motion.target });
        }
        // A hand that drags along one axis wanders along the other, so the second axis needs more to count.
        let travel = [0, 1].map(|axis| (to[axis] - drag.start[axis]).abs());
        drag.moved = [0, 1]
            .map(|axis| drag.moved[axis] || travel[axis] > (SLACK * self.canvas.scale).max(travel[1 - axis] / 4.0));
        let (start, end) = (areas.shares(drag.start), areas.shares(to));
        let shift = [0, 1].map(|axis| drag.moved[axis].then_some(end[axis] - start[axis]));
        if drag.moved != [false; 2] {
            self.hovered = None;
            match (drag.button, drag.held) {
                (Button::Primary, Some((extent, sides))) => self.predict(
                    drag.panel,
                    gestures::resized(&drag.from, extent, sides, shift),
                    drag.gesture,
                    time,
                    Duration::ZERO,
                ),
                (Button::Primary, None) => self.predict(
                    drag.panel,
                    gestures::slid(&drag.from, start, shift),
                    drag.gesture,
                    time,
                    Duration::ZERO,
                ),
                _ => {
                    self.controls.grip =
                        Some(Grip { panel: drag.panel, extent: Extent::between(&drag.from, start, end) })
                }
            }
        }
        self.controls.drag = Some(drag);
    }

    fn release(&mut self, time: Duration) {
        let Some(Drag { button, start, moved: [false, false], .. }) = self.controls.drag.take() else { return };
        let near = |at: [f64; 2]| (at[0] - start[0]).hypot(at[1] - start[1]) <= SLACK * self.canvas.scale;
        let double = self.controls.last_click.take().is_some_and(|(then, at)| time <= then + DOUBLE_CLICK && near(at));
        match button {
            Button::Secondary => self.ask(start, Purpose::Menu(start)),
            _ if double => self.ask(start, Purpose::Focus),
            _ => {
                self.controls.last_click = Some((time, start));
                self.controls.grip = self.now.selection().map(|(panel, spot)| Grip::around(&self.now, panel, spot));
                self.ask(start, Purpose::Select);
            }
        }
    }

    fn wheel(&mut self, notches: [f64; 2], time: Duration) {
        let (panel, pivot) = self.pivot();
        let Some(shown) = self.now.panels.get(panel).filter(|_| self.controls.drag.is_none()) else { return };
        let (pointer, slack) = (self.controls.pointer, SLACK * self.canvas.scale);
        let last = self.controls.last_wheel.filter(|last| time <= last.time + PAUSE && last.panel == panel);
        let still =
            |last: &Turn| last.pointer.zip(pointer).is_some_and(|(a, b)| (a[0] - b[0]).hypot(a[1] - b[1]) <= slack);
        let (pivot, mut axes) =
            (last.filter(still).map_or(pivot, |last| last.pivot), self.motions[panel].target.clone());
        for (axis, accordion) in
            [&mut axes.x, &mut axes.y].into_iter().enumerate().filter(|pair| notches[pair.0] != 0.0)
        {
            *accordion =
                accordion.zoomed(pivot[axis], STRETCH.powf(notches[axis].clamp(-20.0, 20.0)), shown.limits()[axis]);
        }
        let gesture = last.map_or_else(|| self.new_gesture(), |last| last.gesture);
        self.controls.last_wheel = Some(Turn { time, pointer, panel, pivot, gesture });
        self.predict(panel, axes, gesture, time, self.notch);
    }

    /// The point that the wheel holds still: the pointer, or with none the middle of the first panel. A row can hold a
    /// million leaves, so the node under the pointer is held exactly, and the wheel arrives at it.
    fn pivot(&self) -> (usize, [f64; 2]) {
        let Some((at, (panel, areas))) = self.controls.pointer.and_then(|at| Some((at, self.panel_at(at)?))) else {
            return (0, [0.5; 2]);
        };
        let ([x, y], near) = (areas.shares(at), 2.0 * SLACK * self.canvas.scale / f64::from(areas.tree.height()));
        let spot = self.hovered.as_ref().and_then(|hovered| hovered.lit.first().filter(|lit| lit.0 == panel));
        let exact = spot.map(|(_, spot)| {
            self.motions[panel].target.screen_y(spot.y as f64 / 2f64.powi(32) / self.now.panels[panel].leaves())
        });
        (panel, [x, exact.filter(|exact| (exact - y).abs() <= near).unwrap_or(y)])
    }

    /// Shows the axes now, and tells the model after.
    fn predict(&mut self, panel: usize, axes: Axes, gesture: u64, time: Duration, length: Duration) {
        self.motions[panel].aim(&axes, time, length);
        let command = Command::Accordion { tree: self.now.panels[panel].number, x: Some(axes.x), y: Some(axes.y) };
        self.send_from(Origin::Anywhere, command, Some(gesture));
        self.predicted = (self.link.sent, panel);
    }
}
