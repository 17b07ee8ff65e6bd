//! A node's frame loop: it paints the frame that it was sent, reports that, and shows the frame
//! when the coordinator says so.
//!
//! Only the newest frame is kept, so a node that falls behind skips frames. At most one frame is
//! painted and not yet shown, and nothing else is painted until that one has been.

use std::{
    collections::VecDeque,
    sync::Arc,
    time::{Duration, Instant},
};

use anyhow::Result;
use crossbeam_channel::Receiver;
use winit::window::Window;

use super::{
    CaptureRequest, Event,
    client::Client,
    fetch::Fetcher,
    gpu_pool::GpuPool,
    tile_scene::{Frame, TileScene},
};
use crate::{
    base::locked,
    scene::DrawList,
    viewer::{Input, Percentiles},
    wall::message::{Assignment, CoordinatorMessage, FrameNumber, NodeReport, encode},
};

/// The longest wait for an event, after which the loop looks at the fetch and the health again.
const IDLE_WAIT: Duration = Duration::from_millis(250);
/// How often the frame times in the health are summed up anew.
const STATISTICS_INTERVAL: Duration = Duration::from_millis(250);
/// The number of recent frames whose times are kept.
const MEASURED_FRAMES: usize = 128;

/// A pixel of the wall's grid, not of a window.
#[derive(Clone, Copy, Default)]
struct WallPixel {
    x: i32,
    y: i32,
}

/// Draws all of a node's tiles.
pub struct TileLoop {
    client: Arc<Client>,
    gpus: GpuPool,
    scene: TileScene,
    fetcher: Fetcher,
    /// The newest frame that the coordinator has sent.
    newest_frame: FrameNumber,
    /// That frame's state, until all of its parts are here and it is unpacked.
    pending_state: Option<Vec<u8>>,
    /// The newest frame that the coordinator has said to show.
    released_frame: FrameNumber,
    /// The frame that is drawn, and drawn again when the tiles need it.
    current_frame: Option<Frame>,
    /// The frame that is painted and not yet shown.
    awaiting_swap: Option<FrameNumber>,
    coordinator_is_lost: bool,
    /// The tiles must be painted again, even if no new frame comes.
    needs_redraw: bool,
    /// What was last painted.
    draw_list: Arc<DrawList>,
    /// The newest is first.
    frame_times_ms: VecDeque<f32>,
    statistics_updated_at: Instant,
    pointer: WallPixel,
    capture_requests: Vec<CaptureRequest>,
}

impl TileLoop {
    /// `windows` has one for each tile, or is empty if the node paints off screen.
    pub fn new(
        client: &Arc<Client>,
        assignment: &Assignment,
        windows: &[Arc<Window>],
    ) -> Result<TileLoop> {
        let gpus = GpuPool::open(assignment, windows)?;
        locked(&client.health).painter_description = gpus.description().into();
        Ok(TileLoop {
            client: client.clone(),
            gpus,
            scene: TileScene::new(assignment)?,
            fetcher: Fetcher::start(client)?,
            newest_frame: FrameNumber::NONE,
            pending_state: None,
            released_frame: FrameNumber::NONE,
            current_frame: None,
            awaiting_swap: None,
            coordinator_is_lost: false,
            needs_redraw: true,
            draw_list: Arc::default(),
            frame_times_ms: VecDeque::new(),
            statistics_updated_at: Instant::now(),
            pointer: WallPixel::default(),
            capture_requests: Vec::new(),
        })
    }

    /// Runs until the node must end.
    pub fn run(mut self, events: &Receiver<Event>) -> Result<()> {
        loop {
            let wait = if self.needs_redraw && self.awaiting_swap.is_none() {
                Duration::ZERO
            } else {
                IDLE_WAIT
            };
            let first = events.recv_timeout(wait).ok();
            for event in first.into_iter().chain(events.try_iter()) {
                match event {
                    Event::Exit(result) => return result,
                    Event::Message(CoordinatorMessage::Quit) => return Ok(()),
                    event => self.handle_event(event),
                }
            }
            self.present()?;
            if self.awaiting_swap.is_none() {
                self.draw()?;
                self.present()?;
            }
            self.update_health();
        }
    }

    fn handle_event(&mut self, event: Event) {
        match event {
            Event::Message(message) => self.handle_message(message),
            Event::Joined => {
                self.coordinator_is_lost = false;
                self.forget_frame_numbers();
            }
            Event::CoordinatorLost => {
                self.coordinator_is_lost = true;
                self.forget_frame_numbers();
            }
            Event::Fetched(result) => {
                // A notice of progress must be taken down.
                self.needs_redraw |= self.fetcher.shows_progress();
                self.fetcher.finish(result);
            }
            Event::Exposed => {
                self.needs_redraw = true;
                self.gpus.mark_exposed();
            }
            Event::Capture(request) => self.capture_requests.push(request),
            Event::Input(input) => self.report_input(input),
            // The loop has ended on this.
            Event::Exit(_) => {}
        }
    }

    fn handle_message(&mut self, message: CoordinatorMessage) {
        match message {
            CoordinatorMessage::Draw {
                frame,
                packed_state,
            } if frame > self.newest_frame => {
                self.newest_frame = frame;
                self.pending_state = Some(packed_state);
            }
            CoordinatorMessage::Swap(frame) => self.released_frame = self.released_frame.max(frame),
            // A frame that is not new is the coordinator's heartbeat.
            CoordinatorMessage::Draw { .. } => {}
            // The client and the loop have acted on these.
            CoordinatorMessage::Dismiss(_) | CoordinatorMessage::Quit => {}
        }
    }

    /// Another coordinator counts its frames anew. The picture stays, with no number.
    fn forget_frame_numbers(&mut self) {
        self.needs_redraw = true;
        self.newest_frame = FrameNumber::NONE;
        self.pending_state = None;
        self.released_frame = FrameNumber::NONE;
        if let Some(number) = &mut self.awaiting_swap {
            *number = FrameNumber::NONE;
        }
        if let Some(frame) = &mut self.current_frame {
            frame.number = FrameNumber::NONE;
        }
        self.capture_requests.clear();
    }

    fn report_input(&mut self, input: Input) {
        if let Input::Move([x, y]) = input {
            self.pointer = WallPixel {
                x: x as i32,
                y: y as i32,
            };
        }
        self.client.report(NodeReport::Input {
            input,
            hovered_label: self.scene.label_at(self.pointer.x, self.pointer.y),
        });
    }

    fn current_frame_number(&self) -> FrameNumber {
        let frame = self.current_frame.as_ref();
        frame.map_or(FrameNumber::NONE, |frame| frame.number)
    }

    /// Shows the painted frame if its time has come, and answers the captures that waited for it.
    fn present(&mut self) -> Result<()> {
        // If a newer frame has come, the message to swap this one was missed.
        if let Some(frame) = self.awaiting_swap
            && (frame <= self.released_frame || frame < self.newest_frame)
        {
            self.awaiting_swap = None;
            self.needs_redraw |= self.gpus.swap()?.needs_redraw;
            locked(&self.client.health).shown_frame = frame;
        }
        self.answer_captures();
        Ok(())
    }

    fn answer_captures(&mut self) {
        let shown_frame = match self.awaiting_swap {
            Some(_) => FrameNumber::NONE,
            None => self.current_frame_number(),
        };
        let is_shown = |request: &mut CaptureRequest| request.frame <= shown_frame;
        for request in self.capture_requests.extract_if(.., is_shown) {
            let tiles = self.gpus.capture(&self.draw_list);
            request.query.reply(tiles.map(|tiles| encode(&tiles)));
        }
    }

    /// Makes the newest frame the current one, or has its parts fetched. True if the current frame
    /// has changed.
    fn advance_to_newest_frame(&mut self) -> bool {
        let Some(packed_state) = &self.pending_state else {
            return false;
        };
        let Some(state) = self.fetcher.try_unpack(packed_state) else {
            self.needs_redraw |= self.fetcher.take_progress_due();
            self.fetcher.request(packed_state);
            return false;
        };
        self.current_frame = Some(Frame {
            number: self.newest_frame,
            state,
        });
        self.pending_state = None;
        true
    }

    /// Paints the tiles if there is a new frame or they need it, and does not show them.
    fn draw(&mut self) -> Result<()> {
        let start = Instant::now();
        let is_new_frame = self.advance_to_newest_frame();
        if !self.needs_redraw && !is_new_frame {
            return Ok(());
        }
        let notice = self.notice();
        let exact = self.scene.build(self.current_frame.as_ref(), notice)?;
        // The GPUs have let go of the last list, so this does not copy it.
        self.scene.swap_list(Arc::make_mut(&mut self.draw_list));
        self.needs_redraw = self.gpus.draw(&self.draw_list)?.needs_redraw;
        // With no coordinator to send the frame again, the node refines it by itself.
        self.needs_redraw |= !exact && self.coordinator_is_lost;

        let frame = self.current_frame_number();
        self.awaiting_swap = if is_new_frame {
            Some(frame)
        } else {
            // A frame that is only painted again waits for no one.
            Some(frame.min(self.released_frame))
        };
        if frame != FrameNumber::NONE {
            self.client.report(NodeReport::Ready { frame, exact });
        }
        if is_new_frame {
            let elapsed_ms = start.elapsed().as_secs_f32() * 1e3;
            self.frame_times_ms.truncate(MEASURED_FRAMES - 1);
            self.frame_times_ms.push_front(elapsed_ms);
        }
        Ok(())
    }

    /// The line to show on every tile. The node's own troubles go before the coordinator's notice.
    fn notice(&self) -> Option<String> {
        if self.coordinator_is_lost {
            return Some("The coordinator is not answering. Waiting for it…".into());
        }
        if let Some(status) = self.fetcher.status() {
            return Some(status);
        }
        self.current_frame.as_ref()?.state.notice.clone()
    }

    fn update_health(&mut self) {
        let mut health = locked(&self.client.health);
        health.fetch_status = self.fetcher.status();
        if self.statistics_updated_at.elapsed() >= STATISTICS_INTERVAL || health.frame_ms.is_none()
        {
            health.frame_ms = Percentiles::of(self.frame_times_ms.iter().copied());
            self.statistics_updated_at = Instant::now();
        }
    }
}
