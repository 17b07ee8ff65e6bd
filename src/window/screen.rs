//! A presenter that outlasts a lost device or surface, by making a new one.

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use anyhow::{Context, Result};
use winit::window::Window;

use crate::{
    base::Size,
    paint::{Choice, Contents, Presented, Presenter, vulkan},
};

/// How long a GPU may take to come back.
const PATIENCE: Duration = Duration::from_secs(20);

/// The window's presenter, for as long as the window is open.
pub struct Screen {
    /// None while the device is lost.
    pub presenter: Option<Presenter>,
    window: Arc<Window>,
    choice: Choice,
    /// Since when no frame has been presented.
    lost: Option<Instant>,
}

impl Screen {
    pub fn new(window: &Arc<Window>, choice: Choice) -> Result<Screen> {
        Ok(Screen {
            presenter: Some(Presenter::new(window, choice)?),
            window: window.clone(),
            choice,
            lost: None,
        })
    }

    /// See [`Presenter::wait`].
    pub fn wait(&mut self, size: Size) -> Result<Presented> {
        self.attempt(|presenter| presenter.wait(size))
    }

    pub fn present(&mut self, contents: &Contents) -> Result<Presented> {
        let presented = self.attempt(|presenter| match presenter.prepare(contents)? {
            Presented::Yes => presenter.swap(),
            other => Ok(other),
        })?;
        if presented == Presented::Yes {
            self.lost = None;
        }
        Ok(presented)
    }

    fn attempt(
        &mut self,
        step: impl FnOnce(&mut Presenter) -> Result<Presented>,
    ) -> Result<Presented> {
        let presenter = self
            .presenter
            .take()
            .map_or_else(|| Presenter::new(&self.window, self.choice), Ok);
        let result = presenter.and_then(|mut presenter| {
            let presented = step(&mut presenter)?;
            self.presenter = Some(presenter);
            Ok(presented)
        });
        match (result, self.lost) {
            (Err(error), None) if vulkan::is_lost(&error) => {
                self.lost = Some(Instant::now());
                Ok(Presented::Outdated)
            }
            (Err(_), Some(since)) if since.elapsed() < PATIENCE => Ok(Presented::Hidden),
            (result, Some(_)) => {
                result.context("the GPU was lost and has not come back; the view will be recovered on the next start")
            }
            (result, None) => result,
        }
    }
}
