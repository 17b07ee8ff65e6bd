//! A presenter that outlasts a lost device or surface, by making a new one.

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use anyhow::{Context, Result};
use winit::window::Window;

use crate::{
    base::Size,
    paint::{FrameContents, PainterChoice, PresentOutcome, Presenter, vulkan},
};

/// How long a GPU may take to come back.
const RECOVERY_TIMEOUT: Duration = Duration::from_secs(20);

/// The window's presenter, for as long as the window is open.
pub struct Screen {
    /// None while the device is lost.
    pub presenter: Option<Presenter>,
    window: Arc<Window>,
    painter_choice: PainterChoice,
    /// When the device was lost, until a frame has been presented again.
    lost_since: Option<Instant>,
}

impl Screen {
    pub fn new(window: &Arc<Window>, painter_choice: PainterChoice) -> Result<Screen> {
        Ok(Screen {
            presenter: Some(Presenter::new(window, painter_choice)?),
            window: window.clone(),
            painter_choice,
            lost_since: None,
        })
    }

    /// See [`Presenter::wait`].
    pub fn wait(&mut self, size: Size) -> Result<PresentOutcome> {
        self.with_recovery(|presenter| presenter.wait(size))
    }

    /// Paints the contents, and hands them to the display if they have changed.
    pub fn present(&mut self, contents: &FrameContents) -> Result<PresentOutcome> {
        let presented = self.with_recovery(|presenter| match presenter.prepare(contents)? {
            PresentOutcome::Done => presenter.swap(),
            not_painted => Ok(not_painted),
        })?;
        if presented == PresentOutcome::Done {
            self.lost_since = None;
        }
        Ok(presented)
    }

    /// Runs `step`. While a lost device may still come back, an error becomes an outcome that makes
    /// the window try again.
    fn with_recovery(
        &mut self,
        step: impl FnOnce(&mut Presenter) -> Result<PresentOutcome>,
    ) -> Result<PresentOutcome> {
        let error = match self.with_presenter(step) {
            Ok(presented) => return Ok(presented),
            Err(error) => error,
        };
        match self.lost_since {
            None if vulkan::is_device_or_surface_lost(&error) => {
                self.lost_since = Some(Instant::now());
                Ok(PresentOutcome::Outdated)
            }
            None => Err(error),
            Some(since) if since.elapsed() < RECOVERY_TIMEOUT => Ok(PresentOutcome::Hidden),
            Some(_) => Err(error).context(
                "the GPU was lost and has not come back; the view will be recovered on the next start",
            ),
        }
    }

    /// Makes a presenter if there is none, and keeps it only if `step` succeeds.
    fn with_presenter(
        &mut self,
        step: impl FnOnce(&mut Presenter) -> Result<PresentOutcome>,
    ) -> Result<PresentOutcome> {
        let mut presenter = match self.presenter.take() {
            Some(presenter) => presenter,
            None => Presenter::new(&self.window, self.painter_choice)?,
        };
        let presented = step(&mut presenter)?;
        self.presenter = Some(presenter);
        Ok(presented)
    }
}
