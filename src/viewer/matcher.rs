//! The thread that finds best matches in the background, for whatever is being compared now.

use std::sync::{Arc, Weak};

use anyhow::Result;
use crossbeam_channel::Sender;

use super::Wake;
use crate::{analysis::compare::TreePair, view::Snapshot};

pub struct Matcher {
    wishes: Sender<Weak<Wish>>,
    /// Dropping it ends the work.
    wish: Arc<Wish>,
}

type Wish = Vec<Arc<TreePair>>;

impl Matcher {
    pub fn start(wake: Wake) -> Result<Matcher> {
        let (wishes, inbox) = crossbeam_channel::unbounded::<Weak<Wish>>();
        let run = move || {
            crate::base::lower_thread_priority();
            for wish in inbox {
                let pairs = wish.upgrade().map(Arc::unwrap_or_clone).unwrap_or_default();
                pairs
                    .iter()
                    .for_each(|pair| pair.find_best_matches_while(&|| wish.strong_count() > 0));
                wake();
            }
        };
        crate::base::spawn("matches", run)?;
        Ok(Matcher {
            wishes,
            wish: Arc::default(),
        })
    }

    pub fn want(&mut self, now: &Snapshot) {
        let pairs = now.compared_pairs();
        if !pairs
            .iter()
            .map(Arc::as_ptr)
            .eq(self.wish.iter().map(Arc::as_ptr))
        {
            self.wish = Arc::new(pairs.to_vec());
            let _ = self.wishes.send(Arc::downgrade(&self.wish));
        }
    }
}
