//! The thread that finds best matches in the background, for whatever is being compared now.
//!
//! The thread holds only a weak reference to its job. Replacing the job drops the last strong one,
//! which cancels the work, whether it is running or still waiting.

use std::sync::{Arc, Weak};

use anyhow::Result;
use crossbeam_channel::{Receiver, Sender};

use crate::{
    analysis::compare::TreePair,
    base::{lower_thread_priority, spawn},
    view::Snapshot,
    viewer::Wake,
};

/// The pairs of trees whose best matches are wanted.
type Job = Vec<Arc<TreePair>>;

/// The handle to the thread. Dropping it cancels the work and ends the thread.
pub struct Matcher {
    jobs: Sender<Weak<Job>>,
    current_job: Arc<Job>,
}

impl Matcher {
    /// `wake` is called whenever a job has ended.
    pub fn start(wake: Wake) -> Result<Matcher> {
        let (job_sender, job_receiver) = crossbeam_channel::unbounded();
        spawn("matches", move || serve(&job_receiver, &wake))?;
        Ok(Matcher {
            jobs: job_sender,
            current_job: Arc::default(),
        })
    }

    /// Turns to the pairs that the snapshot compares, unless those are the current job already.
    pub fn work_on(&mut self, snapshot: &Snapshot) {
        let pairs = snapshot.compared_pairs();
        let current_pairs = self.current_job.iter().map(Arc::as_ptr);
        if pairs.iter().map(Arc::as_ptr).eq(current_pairs) {
            return;
        }
        self.current_job = Arc::new(pairs.to_vec());
        let _ = self.jobs.send(Arc::downgrade(&self.current_job));
    }
}

fn serve(jobs: &Receiver<Weak<Job>>, wake: &Wake) {
    lower_thread_priority();
    for job in jobs {
        // The list is copied, since a strong reference to it would keep the job from being
        // cancelled.
        let pairs = job.upgrade().map(Arc::unwrap_or_clone).unwrap_or_default();
        let is_wanted = || job.strong_count() > 0;
        for pair in &pairs {
            pair.find_best_matches_while(&is_wanted);
        }
        wake();
    }
}
