//! From the pointer to gestures.

use std::time::Duration;

use super::{
    Button, Cursor, Guest, Input, Origin, Viewer,
    gestures::{self, ALL_SIDES, Extent, Sides},
    grip::{Grip, Sheet},
    queries::{Purpose, Question},
};
use crate::view::{Axes, Command, PanelIndex, PanelNode, command::Orbit};

/// By how much a notch of the wheel stretches.
const STRETCH: f64 = 1.45;
const DOUBLE_CLICK: Duration = Duration::from_millis(450);
/// After this long, the wheel starts another step of undo.
const PAUSE: Duration = Duration::from_millis(700);
/// How far the pointer may be off, in pixels at scale 1.
pub(super) const SLACK: f64 = 5.0;

struct Drag {
    button: Button,
    sheet: Sheet,
    start: [f64; 2],
    from: Axes,
    held: Option<(Extent, Sides)>,
    /// The axes along which it has gone far enough to count.
    moved: [bool; 2],
    gesture: u64,
}

/// A run of notches of the wheel.
#[derive(Clone, Copy)]
struct WheelRun {
    time: Duration,
    pointer: Option<[f64; 2]>,
    sheet: Sheet,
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
    last_wheel: Option<WheelRun>,
    /// What is under the pointer may have changed.
    stale: bool,
    /// A command has moved the picture under the pointer, which points at nothing until it moves itself.
    pub parked: bool,
}

impl Controls {
    pub fn is_hovering(&self) -> bool {
        self.pointer.is_some()
            && !self.parked
            && self
                .drag
                .as_ref()
                .is_none_or(|drag| drag.moved == [false; 2])
    }

    pub fn let_go(&mut self) {
        (self.drag, self.grip) = (None, None);
    }
}

impl Viewer {
    pub fn input(&mut self, input: Input, time: Duration) {
        self.controls.parked = false;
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
            Input::Wheel(notches) => self.wheel(notches, time, self.notch),
            Input::Scroll(notches) => self.wheel(notches, time, Duration::ZERO),
            Input::Cancel => self.controls.let_go(),
        }
    }

    /// This viewer's pointer, for another to show.
    pub fn as_guest(&self) -> Option<Guest> {
        let pointer = self.controls.pointer?;
        let panel = self.sheet_at(pointer)?.panel;
        let at = self
            .areas(Sheet {
                panel,
                cells: false,
            })?
            .shares(pointer);
        Some(Guest {
            panel,
            at,
            hovered: self.hovered.clone(),
        })
    }

    pub fn is_dragging(&self) -> bool {
        self.controls.drag.is_some()
    }

    pub fn cursor(&self) -> Cursor {
        let held = self
            .controls
            .drag
            .as_ref()
            .map(|drag| drag.held.map(|held| held.1));
        match held.unwrap_or_else(|| self.sides_at(self.controls.pointer?)) {
            Some(ALL_SIDES) if self.hovered.is_some() => Cursor::Plain,
            Some(ALL_SIDES) => Cursor::Move,
            Some([y, x]) if self.snapshot.view.layout.has_root_at_top() => {
                Cursor::Resize(x != [false; 2], y != [false; 2])
            }
            Some([x, y]) => Cursor::Resize(x != [false; 2], y != [false; 2]),
            None if self.is_dragging() && !self.controls.is_hovering() => Cursor::Grabbing,
            None => Cursor::Plain,
        }
    }

    /// Once the picture has come to rest, looks again at what is under the pointer.
    pub(super) fn hover_again(&mut self, at_rest: bool) {
        let stale = std::mem::replace(&mut self.controls.stale, !at_rest);
        if let Some(at) = self
            .controls
            .pointer
            .filter(|_| stale && at_rest && self.controls.is_hovering())
        {
            self.ask(at, Purpose::Hover);
        }
    }

    fn ask(&mut self, at: [f64; 2], purpose: Purpose) {
        let pixel = at.map(|at| at as i32);
        if let Some(plan) = self.scene.plan().cloned() {
            let label = self.scene.label_at(pixel[0], pixel[1]).or(self.label);
            self.queries.ask(Question::At {
                plan,
                pixel,
                label,
                purpose,
            });
        }
    }

    fn press(&mut self, button: Button) -> Option<Drag> {
        let start = self.controls.pointer?;
        let held = self
            .controls
            .grip
            .zip(self.sides_at(start))
            .filter(|_| button == Button::Primary);
        let sheet = held.map(|held| held.0.sheet).or(self.sheet_at(start))?;
        let (held, gesture) = (
            held.map(|(grip, sides)| (grip.extent, sides)),
            self.new_gesture(),
        );
        Some(Drag {
            button,
            sheet,
            start,
            from: Axes::default(),
            held,
            moved: [false; 2],
            gesture,
        })
    }

    fn drag(&mut self, to: [f64; 2], time: Duration) {
        let Some(mut drag) = self.controls.drag.take() else {
            return;
        };
        let Some(areas) = self.areas(drag.sheet) else {
            return;
        };
        if drag.moved == [false; 2] {
            // A drag takes over from a step that is under way, unless that step changes what is grown.
            let motion = &self.motions[drag.sheet.panel];
            drag.from = drag
                .sheet
                .swapped(if motion.current.growth == motion.target.growth {
                    &motion.current
                } else {
                    &motion.target
                });
        }
        // A hand that drags along one axis wanders along the other, so the second axis needs more to count.
        let travel = areas.oriented([0, 1].map(|axis| (to[axis] - drag.start[axis]).abs()));
        drag.moved = [0, 1].map(|axis| {
            drag.moved[axis]
                || travel[axis] > (SLACK * self.canvas.scale).max(travel[1 - axis] / 4.0)
        });
        let (start, end) = (areas.shares(drag.start), areas.shares(to));
        let shift = [0, 1].map(|axis| drag.moved[axis].then_some(end[axis] - start[axis]));
        let axes = match (
            drag.button,
            drag.held,
            self.snapshot.view.layout.has_planes(),
        ) {
            _ if drag.moved == [false; 2] => None,
            (Button::Primary, _, true) => Some(gestures::orbited(
                &drag.from,
                [0, 1].map(|axis| end[axis] - start[axis]),
            )),
            (Button::Primary, Some((extent, sides)), _) => {
                Some(gestures::resized(&drag.from, extent, sides, shift))
            }
            (Button::Primary, None, _) => Some(gestures::slid(&drag.from, start, shift)),
            (.., true) => Some(gestures::slid(&drag.from, start, [None, shift[1]])),
            _ => {
                self.controls.grip = Some(Grip {
                    sheet: drag.sheet,
                    extent: Extent::between(&drag.from, start, end),
                });
                None
            }
        };
        self.hovered.take_if(|_| drag.moved != [false; 2]);
        let Drag { sheet, gesture, .. } = *self.controls.drag.insert(drag);
        axes.into_iter()
            .for_each(|axes| self.predict(sheet, &axes, gesture, time, Duration::ZERO));
    }

    fn release(&mut self, time: Duration) {
        let Some(Drag {
            button,
            start,
            moved: [false, false],
            ..
        }) = self.controls.drag.take()
        else {
            return;
        };
        let near =
            |at: [f64; 2]| (at[0] - start[0]).hypot(at[1] - start[1]) <= SLACK * self.canvas.scale;
        let double = self
            .controls
            .last_click
            .take()
            .is_some_and(|(then, at)| time <= then + DOUBLE_CLICK && near(at));
        match button {
            Button::Secondary => self.ask(start, Purpose::Menu(start)),
            _ if double => self.ask(start, Purpose::Focus),
            _ => {
                self.controls.last_click = Some((time, start));
                self.controls.grip = Grip::of_selection(&self.snapshot);
                self.ask(start, Purpose::Select);
            }
        }
    }

    fn wheel(&mut self, notches: [f64; 2], time: Duration, length: Duration) {
        let (sheet, pivot) = self.pivot();
        let Some(shown) = self
            .snapshot
            .panels
            .get(sheet.panel.index())
            .filter(|_| self.controls.drag.is_none())
        else {
            return;
        };
        let (pointer, slack, mut limits) = (
            self.controls.pointer,
            SLACK * self.canvas.scale,
            [shown.zoom_limit_x(), shown.zoom_limit_y()],
        );
        limits[0] = self
            .snapshot
            .alignment
            .as_ref()
            .filter(|_| sheet.cells)
            .map_or(limits[0], |aligned| aligned.zoom_limit());
        let last = self
            .controls
            .last_wheel
            .filter(|last| time <= last.time + PAUSE && last.sheet == sheet);
        let still = |last: &WheelRun| {
            last.pointer
                .zip(pointer)
                .is_some_and(|(a, b)| (a[0] - b[0]).hypot(a[1] - b[1]) <= slack)
        };
        let pivot = last.filter(still).map_or(pivot, |last| last.pivot);
        let mut axes = sheet.swapped(&self.motions[sheet.panel].target);
        // On cells the wheel stretches both ways, and with Ctrl only the rows.
        let notches = match notches {
            [0.0, both] if sheet.cells => [both; 2],
            [_, rows] if sheet.cells && rows != 0.0 => [0.0, rows],
            _ => notches,
        };
        for (axis, accordion) in [&mut axes.x, &mut axes.y]
            .into_iter()
            .enumerate()
            .filter(|pair| notches[pair.0] != 0.0)
        {
            *accordion = accordion.zoomed(
                pivot[axis],
                STRETCH.powf(notches[axis].clamp(-20.0, 20.0)),
                limits[axis],
            );
        }
        let gesture = last.map_or_else(|| self.new_gesture(), |last| last.gesture);
        self.controls.last_wheel = Some(WheelRun {
            time,
            pointer,
            sheet,
            pivot,
            gesture,
        });
        self.predict(sheet, &axes, gesture, time, length);
    }

    /// The point that the wheel holds still: the pointer, or with none the middle of the first panel. A row can hold a
    /// million leaves, so the node under the pointer is held exactly, and the wheel arrives at it.
    fn pivot(&self) -> (Sheet, [f64; 2]) {
        let under = self
            .controls
            .pointer
            .and_then(|at| Some((at, self.sheet_at(at)?)));
        let Some((at, sheet, areas)) =
            under.and_then(|(at, sheet)| Some((at, sheet, self.areas(sheet)?)))
        else {
            return (
                Sheet {
                    panel: PanelIndex::FIRST,
                    cells: self.snapshot.alignment.as_ref().is_some(),
                },
                [0.5; 2],
            );
        };
        let (axes, hovered, shares) = (
            &self.motions[sheet.panel].target,
            self.hovered.as_ref(),
            areas.shares(at),
        );
        let lit = hovered
            .and_then(|hovered| hovered.lit.first())
            .filter(|lit| self.snapshot.axes_owner(lit.panel) == sheet.panel);
        let row = lit.map(
            |PanelNode {
                 panel,
                 geometry: spot,
             }| {
                axes.screen_y(
                    spot.y as f64 / 2f64.powi(32) / self.snapshot.panels[*panel].leaf_count(),
                )
            },
        );
        let column = self
            .snapshot
            .alignment
            .as_ref()
            .zip(hovered.and_then(|hovered| hovered.column));
        let column = column.map(|(aligned, column)| {
            axes.columns
                .screen((f64::from(column) + 0.5) / f64::from(aligned.columns))
        });
        let near = |axis: usize, exact: f64| {
            let pixels = (exact - shares[axis]).abs()
                * f64::from([areas.tree_size().columns, areas.tree_size().rows][axis]);
            pixels <= 2.0 * SLACK * self.canvas.scale || self.snapshot.view.layout.has_planes()
        };
        (
            sheet,
            [0, 1].map(|axis| {
                [column, row][axis]
                    .filter(|&exact| near(axis, exact))
                    .unwrap_or(shares[axis])
            }),
        )
    }

    /// Shows the sheet's axes now, and tells the model after.
    fn predict(
        &mut self,
        sheet: Sheet,
        axes: &Axes,
        gesture: u64,
        time: Duration,
        length: Duration,
    ) {
        let axes = sheet.swapped(axes);
        let start = self.start_of_motion(time);
        self.motions[sheet.panel].aim(&axes, start, length);
        self.gesture_length = Some(length);
        let [yaw, pitch] = [axes.camera.yaw, axes.camera.pitch].map(Some);
        let (tree, [x, y, columns]) = (
            self.snapshot.panels[sheet.panel].number,
            [axes.x, axes.y, axes.columns].map(Some),
        );
        let orbits = self.snapshot.view.layout.has_planes()
            && self
                .controls
                .drag
                .as_ref()
                .is_some_and(|drag| drag.button == Button::Primary);
        let command = if orbits {
            Command::Orbit(Orbit {
                vantage: None,
                yaw,
                pitch,
            })
        } else {
            Command::Accordion {
                tree,
                x,
                y,
                columns,
            }
        };
        self.send_from(Origin::Anywhere, command, Some(gesture));
        self.predicted = (self.link.sent, sheet.panel);
    }
}
