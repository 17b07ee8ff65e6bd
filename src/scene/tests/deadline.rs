//! Frames against a clock that the test holds, with workers that are slow or stalled.

use std::{
    sync::{
        Arc,
        atomic::{AtomicU64, AtomicUsize, Ordering::SeqCst},
    },
    thread,
    time::{Duration, Instant},
};

use crate::{
    base::{Color, Rect, Size},
    formats::generate::Shape,
    scene::{BandState, Canvas, Clock, SceneBuilder, SceneRequest},
    testing::{TestSession, paint},
    view::{Accordion, Axes, PanelIndex},
};

const BUDGET: Duration = Duration::from_millis(8);
/// Stalls every worker, so that the presenting thread need not wait to find that out.
const ALL_WORKERS: usize = usize::MAX;
/// How long the presenting thread really waits for a worker, before the test's time jumps to the
/// deadline.
const PATIENCE: Duration = Duration::from_millis(500);
/// A worker's thread has this name, followed by its number.
const WORKER_NAME_PREFIX: &str = "scene ";

/// Time passes only as the workers look at it, and when the presenting thread has waited in vain.
#[derive(Default)]
struct TestClock {
    micros: AtomicU64,
    /// How much time passes whenever a worker looks.
    micros_per_look: u64,
    /// This many workers hang when they look, as in a page fault.
    stalled_workers: AtomicUsize,
}

impl TestClock {
    fn with_stalled_workers(count: usize) -> Arc<TestClock> {
        let clock = TestClock::default();
        clock.stall_workers(count);
        Arc::new(clock)
    }

    /// Stalls the first `count` workers, and lets the others go on.
    fn stall_workers(&self, count: usize) {
        self.stalled_workers.store(count, SeqCst);
    }
}

impl Clock for TestClock {
    fn now(&self) -> Duration {
        let Some(worker) = current_worker_number() else {
            return Duration::from_micros(self.micros.load(SeqCst));
        };
        while worker < self.stalled_workers.load(SeqCst) {
            thread::sleep(Duration::from_millis(1));
        }
        Duration::from_micros(self.micros.fetch_add(self.micros_per_look, SeqCst))
    }

    fn wait_until(&self, time: Duration) {
        let start = Instant::now();
        let patience = if self.stalled_workers.load(SeqCst) == ALL_WORKERS {
            Duration::ZERO
        } else {
            PATIENCE
        };
        thread::park_timeout(patience);
        if start.elapsed() >= patience {
            self.micros.fetch_max(time.as_micros() as u64 + 1, SeqCst);
        }
    }
}

/// `None` on any thread but a worker's.
fn current_worker_number() -> Option<usize> {
    let thread = thread::current();
    let number = thread.name()?.strip_prefix(WORKER_NAME_PREFIX)?;
    number.parse().ok()
}

/// A tree that takes a while to draw, with one leaf marked in magenta.
fn large_tree_with_a_mark() -> TestSession {
    let mut session = TestSession::generated(Shape::Yule, 200_000);
    let leaf = session.snapshot().panels[0].tree.leaf_nodes()[190_000];
    session.run(&format!("mark #{} --color #ff00ff", leaf.0));
    session
}

fn tall_canvas() -> Canvas {
    Canvas::new(Size::new(800, 1200))
}

fn request_with_budget(session: &TestSession, canvas: Canvas) -> SceneRequest<'_> {
    SceneRequest {
        budget: Some(BUDGET),
        ..SceneRequest::exact(session.snapshot(), canvas)
    }
}

/// Builds a few frames at most, and stops at the first that is exact.
fn becomes_exact(scene: &mut SceneBuilder, request: &SceneRequest) -> bool {
    for _ in 0..5 {
        if scene.build(request).exact {
            return true;
        }
    }
    false
}

/// Whether the last frame has the pixels that a new builder gives for the request, when it has all
/// the time it needs.
fn matches_unhurried_frame(scene: &SceneBuilder, request: &SceneRequest) -> bool {
    let mut unhurried = SceneBuilder::new().unwrap();
    unhurried.build(&SceneRequest {
        budget: None,
        focus_row: 0,
        ..*request
    });
    unhurried.check_faults().unwrap();
    let clip = request.canvas.clip;
    paint(&scene.list, clip) == paint(&unhurried.list, clip)
}

#[test]
fn stalled_workers_delay_no_frame_and_hide_no_mark() {
    let clock = TestClock::with_stalled_workers(2);
    let session = large_tree_with_a_mark();
    let canvas = tall_canvas();
    let mut scene = SceneBuilder::with_clock_and_workers(clock.clone(), 2).unwrap();
    let request = request_with_budget(&session, canvas);

    assert!(!scene.build(&request).exact);
    assert!(clock.now() <= BUDGET);
    let pixels = paint(&scene.list, canvas.clip);
    assert!(
        pixels.contains(&Color::hex(0xff00ff)),
        "the mark is in the very first frame"
    );
    let tree_area = scene.plan().unwrap().panel(PanelIndex::FIRST).areas.tree;
    let mut tree_rows = pixels
        .chunks(canvas.clip.width() as usize)
        .take(tree_area.bottom as usize)
        .skip(tree_area.top as usize);
    assert!(
        tree_rows.all(|row| row.iter().any(|&pixel| pixel != Color::WHITE)),
        "the frame is coarse, but whole"
    );

    clock.stall_workers(1);
    for _ in 0..2 {
        let start = clock.now();
        assert!(!scene.build(&request).exact);
        assert!(clock.now() <= start + BUDGET);
    }
    assert!(
        scene
            .bands()
            .filter(|band| band.state != BandState::Exact)
            .count()
            <= 1,
        "the other worker has done the rest"
    );

    clock.stall_workers(0);
    assert!(becomes_exact(&mut scene, &request));
    assert!(matches_unhurried_frame(&scene, &request));
}

/// What a frame looks like from afar.
struct Impression {
    /// The mean place of the pixels in the mark's colour.
    mark_x: f64,
    mark_y: f64,
    /// The summed green of each block of pixels, which stands for its brightness.
    block_brightness: Vec<f64>,
}

impl Impression {
    /// In pixels.
    const BLOCK_SIZE: usize = 20;
    /// A pixel is of the magenta mark if both its red and its blue exceed its green by more than
    /// this.
    const MARK_CONTRAST: u8 = 60;

    /// `context` names the frame, if its mark is missing.
    fn of_last_frame(scene: &SceneBuilder, context: &str) -> Impression {
        let plan = scene.plan().unwrap();
        // The header is left out, since its key has the mark's colour too.
        let area = Rect {
            top: plan.panel(PanelIndex::FIRST).areas.tree.top,
            ..plan.canvas.clip
        };
        let width = area.width() as usize;
        let blocks_across = width.div_ceil(Self::BLOCK_SIZE);
        let blocks_down = (area.height() as usize).div_ceil(Self::BLOCK_SIZE);
        let mut block_brightness = vec![0.0; blocks_across * blocks_down];
        let mut mark_xs = Vec::new();
        let mut mark_ys = Vec::new();
        for (index, pixel) in paint(&scene.list, area).into_iter().enumerate() {
            let Color([red, green, blue, _]) = pixel;
            let x = index % width;
            let y = index / width;
            let block = y / Self::BLOCK_SIZE * blocks_across + x / Self::BLOCK_SIZE;
            block_brightness[block] += f64::from(green);
            if red.min(blue) > green.saturating_add(Self::MARK_CONTRAST) {
                mark_xs.push(x as f64);
                mark_ys.push(y as f64);
            }
        }
        assert!(!mark_xs.is_empty(), "{context}: the mark is not seen");
        let mean = |values: &[f64]| values.iter().sum::<f64>() / values.len() as f64;
        Impression {
            mark_x: mean(&mark_xs),
            mark_y: mean(&mark_ys),
            block_brightness,
        }
    }

    fn mark_distance(&self, other: &Impression) -> f64 {
        (self.mark_x - other.mark_x).hypot(self.mark_y - other.mark_y)
    }

    fn brightness_difference(&self, other: &Impression) -> f64 {
        let pairs = self.block_brightness.iter().zip(&other.block_brightness);
        pairs.map(|(block, other)| (block - other).abs()).sum()
    }
}

/// A builder whose workers are all stalled or all free, as each frame needs.
struct StallableScene {
    clock: Arc<TestClock>,
    scene: SceneBuilder,
}

impl StallableScene {
    fn new() -> StallableScene {
        let clock = TestClock::with_stalled_workers(ALL_WORKERS);
        let scene = SceneBuilder::with_clock_and_workers(clock.clone(), 2).unwrap();
        StallableScene { clock, scene }
    }

    fn coarse_frame(&mut self, request: &SceneRequest, context: &str) -> Impression {
        self.clock.stall_workers(ALL_WORKERS);
        let start = self.clock.now();
        assert!(!self.scene.build(request).exact, "{context}");
        assert!(self.clock.now() <= start + BUDGET, "{context}");
        Impression::of_last_frame(&self.scene, context)
    }

    fn exact_frame(&mut self, request: &SceneRequest, context: &str) -> Impression {
        self.clock.stall_workers(0);
        assert!(becomes_exact(&mut self.scene, request), "{context}");
        Impression::of_last_frame(&self.scene, context)
    }
}

#[test]
fn with_stalled_workers_every_layout_shows_the_present_view_and_its_mark() {
    let canvas = Canvas::new(Size::new(900, 700));
    TestSession::in_every_layout(|session, layout| {
        let mut stallable = StallableScene::new();
        let at_rest = request_with_budget(session, canvas);
        stallable.coarse_frame(&at_rest, &format!("{layout}, at first"));
        let before = stallable.exact_frame(&at_rest, layout);

        let drag = |axes: &Axes| Axes {
            y: axes.y.slid(0.5, 0.15),
            ..axes.clone()
        };
        let panels = &session.snapshot().panels;
        let dragged_axes: Vec<Axes> = panels.iter().map(|panel| drag(&panel.axes)).collect();
        let dragged = SceneRequest {
            axes: &dragged_axes,
            ..at_rest
        };
        let coarse = stallable.coarse_frame(&dragged, &format!("{layout}, after a drag"));
        let after = stallable.exact_frame(&dragged, layout);
        assert!(
            coarse.mark_distance(&after) < before.mark_distance(&after) / 3.0,
            "{layout}: the mark lags"
        );
        assert!(
            coarse.brightness_difference(&after) < coarse.brightness_difference(&before),
            "{layout}: the picture lags"
        );
        assert!(
            matches_unhurried_frame(&stallable.scene, &dragged),
            "{layout}"
        );
    });
}

#[test]
fn a_slow_machine_refines_from_the_focus_outward_until_it_is_exact() {
    const FOCUS_ROW: i32 = 900;
    let clock = Arc::new(TestClock {
        micros_per_look: 400,
        ..TestClock::default()
    });
    let session = large_tree_with_a_mark();
    let mut scene = SceneBuilder::with_clock_and_workers(clock, 1).unwrap();
    let request = SceneRequest {
        focus_row: FOCUS_ROW,
        ..request_with_budget(&session, tall_canvas())
    };
    let rows_from_focus = |rect: Rect| (rect.top.midpoint(rect.bottom) - FOCUS_ROW).abs();

    let mut frame_count = 0;
    let mut saw_coarse_band = false;
    while !scene.build(&request).exact {
        let exact = scene.bands().filter(|band| band.state == BandState::Exact);
        let inexact = scene.bands().filter(|band| band.state != BandState::Exact);
        let farthest_exact = exact.map(|band| rows_from_focus(band.rect)).max();
        let nearest_inexact = inexact.map(|band| rows_from_focus(band.rect)).min();
        assert!(farthest_exact <= nearest_inexact);
        saw_coarse_band |= scene.bands().any(|band| band.state == BandState::Coarse);
        frame_count += 1;
        assert!(frame_count < 500);
    }
    assert!(frame_count > 5);
    assert!(saw_coarse_band);
    assert!(matches_unhurried_frame(&scene, &request));
}

#[test]
fn the_presenting_thread_allocates_nothing_once_it_is_warm() {
    let mut session = TestSession::generated(Shape::Yule, 50_000);
    session.run("search ba");
    let mut scene = SceneBuilder::new().unwrap();
    let canvas = Canvas::new(Size::new(800, 600));
    let zoomed_axes = |factor: i32| Axes {
        y: Accordion::default().zoomed(0.4, factor.into(), 1e9),
        ..Axes::default()
    };
    let views: Vec<Axes> = (1..20).map(zoomed_axes).collect();
    let mut build_all_views = || {
        for axes in &views {
            let request = SceneRequest {
                axes: std::slice::from_ref(axes),
                ..SceneRequest::exact(session.snapshot(), canvas)
            };
            assert!(scene.build(&request).exact);
        }
    };
    build_all_views();
    assert_eq!(allocation_counter::measure(build_all_views).count_total, 0);
}

/// Panics on a worker, as a mistake in drawing would.
struct FaultyClock;

impl Clock for FaultyClock {
    fn now(&self) -> Duration {
        assert!(current_worker_number().is_none(), "row 7 of 3");
        Duration::ZERO
    }

    fn wait_until(&self, _: Duration) {
        thread::park_timeout(Duration::from_millis(10));
    }
}

#[test]
#[cfg_attr(
    not(debug_assertions),
    ignore = "only with assertions on does a frame panic"
)]
#[should_panic(expected = "by a fault in treewall and not in your files: row 7 of 3")]
fn a_panic_in_a_job_is_told_as_one_and_fails_a_test() {
    let session = TestSession::new(&["(a,b);"]);
    let canvas = Canvas::new(Size::new(300, 200));
    let mut scene = SceneBuilder::with_clock_and_workers(Arc::new(FaultyClock), 1).unwrap();
    scene.build(&SceneRequest::exact(session.snapshot(), canvas));
}

#[test]
fn the_link_of_a_marked_leaf_does_not_wait_for_a_worker() {
    let mut session = TestSession::new(&["((a,b),(c,d));", "((d,b),(c,a));"]);
    session.run_all(&["layout tanglegram", "mark a --color #ff00ff"]);
    let clock = TestClock::with_stalled_workers(ALL_WORKERS);
    let mut scene = SceneBuilder::with_clock_and_workers(clock.clone(), 2).unwrap();
    let report = scene.build(&request_with_budget(&session, tall_canvas()));
    clock.stall_workers(0);

    assert!(!report.exact);
    let middle_of_gap = scene.plan().unwrap().page.gap.grow(-20, 0);
    assert!(paint(&scene.list, middle_of_gap).contains(&Color::hex(0xff00ff)));
}
