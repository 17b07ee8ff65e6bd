//! Frames against a clock that the test holds, with workers that are slow or stalled.

use std::{
    sync::{
        Arc,
        atomic::{AtomicU64, AtomicUsize, Ordering::SeqCst},
    },
    thread,
    time::Duration,
};

use crate::{
    base::{Color, Rect, Size},
    formats::generate::Shape,
    scene::{Canvas, Clock, Request, SceneBuilder},
    testing::{Opened, paint},
    view::{Accordion, Axes, PanelIndex},
};

const BUDGET: Duration = Duration::from_millis(8);
/// Stalls every worker, so that the presenting thread need not wait to find that out.
const ALL: usize = usize::MAX;

/// Time passes only as the workers look at it, and when the presenting thread has waited in vain.
#[derive(Default)]
struct TestClock {
    micros: AtomicU64,
    step: u64,
    /// This many workers hang when they look, as in a page fault.
    stalled: AtomicUsize,
}

impl Clock for TestClock {
    fn now(&self) -> Duration {
        let worker = thread::current()
            .name()
            .and_then(|name| name.strip_prefix("scene ")?.parse::<usize>().ok());
        while worker.is_some_and(|worker| worker < self.stalled.load(SeqCst)) {
            thread::sleep(Duration::from_millis(1));
        }
        Duration::from_micros(
            self.micros
                .fetch_add(if worker.is_some() { self.step } else { 0 }, SeqCst),
        )
    }

    fn wait_until(&self, time: Duration) {
        let start = std::time::Instant::now();
        let patience = Duration::from_millis(if self.stalled.load(SeqCst) == ALL {
            0
        } else {
            500
        });
        thread::park_timeout(patience);
        if start.elapsed() >= patience {
            self.micros.fetch_max(time.as_micros() as u64 + 1, SeqCst);
        }
    }
}

fn setting(clock: &Arc<TestClock>, workers: usize) -> (Opened, SceneBuilder, Canvas) {
    let mut opened = Opened::generated(Shape::Yule, 200_000);
    let leaf = opened.snapshot().panels[0].tree.leaf_nodes()[190_000];
    opened.run(&format!("mark #{} --color #ff00ff", leaf.0));
    (
        opened,
        SceneBuilder::with(clock.clone(), workers).unwrap(),
        Canvas::new(Size::new(800, 1200)),
    )
}

#[test]
fn stalled_workers_delay_no_frame_and_hide_no_mark() {
    let clock = Arc::new(TestClock {
        stalled: 2.into(),
        ..TestClock::default()
    });
    let (opened, mut stage, canvas) = setting(&clock, 2);
    let request = Request {
        budget: Some(BUDGET),
        ..Request::exact(opened.snapshot(), canvas)
    };
    assert!(!stage.build(&request).exact && clock.now() <= BUDGET);
    let (pixels, tree) = (
        paint(&stage.list, canvas.clip),
        stage.plan().unwrap().panel(PanelIndex::FIRST).areas.tree,
    );
    assert!(
        pixels.contains(&Color::hex(0xff00ff)),
        "the mark is in the very first frame"
    );
    let mut rows = pixels
        .chunks(800)
        .take(tree.bottom as usize)
        .skip(tree.top as usize);
    assert!(
        rows.all(|row| row.iter().any(|&pixel| pixel != Color::WHITE)),
        "the frame is coarse, but whole"
    );

    clock.stalled.store(1, SeqCst);
    for _ in 0..2 {
        let start = clock.now();
        assert!(!stage.build(&request).exact && clock.now() <= start + BUDGET);
    }
    assert!(
        stage.bands().filter(|band| !band.exact).count() <= 1,
        "the other worker has done the rest"
    );

    clock.stalled.store(0, SeqCst);
    assert!((0..5).any(|_| stage.build(&request).exact));
    assert!(
        paint(&stage.list, canvas.clip)
            == paint(
                SceneBuilder::new()
                    .unwrap()
                    .finish(opened.snapshot(), canvas)
                    .unwrap(),
                canvas.clip
            )
    );
}

/// What a frame looks like from afar.
struct Impression {
    /// The mean place of the pixels in the mark's colour.
    mark: [f64; 2],
    /// The mean brightness of each block of pixels.
    blocks: Vec<f64>,
}

impl Impression {
    const BLOCK: usize = 20;

    fn of(stage: &SceneBuilder, what: &str) -> Impression {
        let plan = stage.plan().unwrap();
        // Below the legend, which has the mark's colour too.
        let area = Rect {
            top: plan.panel(PanelIndex::FIRST).areas.tree.top,
            ..plan.canvas.clip
        };
        let width = area.width() as usize;
        let across = width.div_ceil(Self::BLOCK);
        let mut blocks = vec![0.0; across * (area.height() as usize).div_ceil(Self::BLOCK)];
        let mut marked = Vec::new();
        for (at, Color([red, green, blue, _])) in paint(&stage.list, area).into_iter().enumerate() {
            let [x, y] = [at % width, at / width];
            blocks[y / Self::BLOCK * across + x / Self::BLOCK] += f64::from(green);
            if red.min(blue) > green.saturating_add(60) {
                marked.push([x as f64, y as f64]);
            }
        }
        assert!(!marked.is_empty(), "{what}: the mark is not seen");
        let mark = [0, 1]
            .map(|axis| marked.iter().map(|pixel| pixel[axis]).sum::<f64>() / marked.len() as f64);
        Impression { mark, blocks }
    }

    fn mark_distance(&self, other: &Impression) -> f64 {
        (self.mark[0] - other.mark[0]).hypot(self.mark[1] - other.mark[1])
    }

    fn unlikeness(&self, other: &Impression) -> f64 {
        self.blocks
            .iter()
            .zip(&other.blocks)
            .map(|(own, other)| (own - other).abs())
            .sum()
    }
}

#[test]
fn with_stalled_workers_every_layout_shows_the_present_view_and_its_mark() {
    let canvas = Canvas::new(Size::new(900, 700));
    Opened::in_every_layout(|opened, layout| {
        let clock = Arc::new(TestClock {
            stalled: ALL.into(),
            ..TestClock::default()
        });
        let mut stage = SceneBuilder::with(clock.clone(), 2).unwrap();
        let coarse_frame = |stage: &mut SceneBuilder, request: &Request, when: &str| {
            clock.stalled.store(ALL, SeqCst);
            let start = clock.now();
            assert!(!stage.build(request).exact, "{layout}, {when}");
            assert!(clock.now() <= start + BUDGET, "{layout}, {when}");
            Impression::of(stage, &format!("{layout}, {when}"))
        };
        let exact_frame = |stage: &mut SceneBuilder, request: &Request| {
            clock.stalled.store(0, SeqCst);
            assert!((0..5).any(|_| stage.build(request).exact), "{layout}");
            Impression::of(stage, layout)
        };
        let at_rest = Request {
            budget: Some(BUDGET),
            ..Request::exact(opened.snapshot(), canvas)
        };
        coarse_frame(&mut stage, &at_rest, "at first");
        let before = exact_frame(&mut stage, &at_rest);

        let drag = |axes: &Axes| Axes {
            y: axes.y.slid(0.5, 0.15),
            ..axes.clone()
        };
        let dragged: Vec<Axes> = opened
            .snapshot()
            .panels
            .iter()
            .map(|panel| drag(&panel.axes))
            .collect();
        let moved = Request {
            axes: &dragged,
            ..at_rest
        };
        let coarse = coarse_frame(&mut stage, &moved, "after a drag");
        let after = exact_frame(&mut stage, &moved);
        assert!(
            coarse.mark_distance(&after) < before.mark_distance(&after) / 3.0,
            "{layout}: the mark lags"
        );
        assert!(
            coarse.unlikeness(&after) < coarse.unlikeness(&before),
            "{layout}: the picture lags"
        );

        let mut unhurried = SceneBuilder::new().unwrap();
        unhurried.build(&Request {
            budget: None,
            ..moved
        });
        assert!(
            paint(&stage.list, canvas.clip) == paint(&unhurried.list, canvas.clip),
            "{layout}"
        );
    });
}

#[test]
fn a_slow_machine_refines_from_the_focus_outward_until_it_is_exact() {
    let clock = Arc::new(TestClock {
        step: 400,
        ..TestClock::default()
    });
    let (opened, mut stage, canvas) = setting(&clock, 1);
    let (request, mut frames, mut coarse) = (
        Request {
            budget: Some(BUDGET),
            focus: 900,
            ..Request::exact(opened.snapshot(), canvas)
        },
        0,
        false,
    );
    while !stage.build(&request).exact {
        let distances = |exact| {
            stage
                .bands()
                .filter(move |band| band.exact == exact)
                .map(|band| (band.rect.top.midpoint(band.rect.bottom) - 900).abs())
        };
        assert!(distances(true).max() <= distances(false).min());
        coarse |= stage.bands().any(|band| band.begun && !band.exact);
        frames += 1;
        assert!(frames < 500);
    }
    assert!(frames > 5 && coarse);
    assert!(
        paint(&stage.list, canvas.clip)
            == paint(
                SceneBuilder::new()
                    .unwrap()
                    .finish(opened.snapshot(), canvas)
                    .unwrap(),
                canvas.clip
            )
    );
}

#[test]
fn the_presenting_thread_allocates_nothing_once_it_is_warm() {
    let (mut opened, mut stage, canvas) = (
        Opened::generated(Shape::Yule, 50_000),
        SceneBuilder::new().unwrap(),
        Canvas::new(Size::new(800, 600)),
    );
    opened.run("search ba");
    let views: Vec<[Axes; 1]> = (1..20)
        .map(|step| {
            [Axes {
                y: Accordion::default().zoomed(0.4, step.into(), 1e9),
                ..Axes::default()
            }]
        })
        .collect();
    let mut tour = || {
        views.iter().for_each(|axes| {
            assert!(
                stage
                    .build(&Request {
                        axes,
                        ..Request::exact(opened.snapshot(), canvas)
                    })
                    .exact
            )
        })
    };
    tour();
    assert_eq!(allocation_counter::measure(tour).count_total, 0);
}

/// Panics on a worker, as a mistake in drawing would.
struct FaultyClock;

impl Clock for FaultyClock {
    fn now(&self) -> Duration {
        assert!(
            !thread::current()
                .name()
                .is_some_and(|name| name.starts_with("scene ")),
            "row 7 of 3"
        );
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
    let opened = Opened::new(&["(a,b);"]);
    let mut stage = SceneBuilder::with(Arc::new(FaultyClock), 1).unwrap();
    stage.build(&Request::exact(
        opened.snapshot(),
        Canvas::new(Size::new(300, 200)),
    ));
}
