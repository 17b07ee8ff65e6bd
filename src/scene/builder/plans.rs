//! Using the memory of plans again, so that a new picture allocates nothing.
//!
//! One plan is not enough. A job that is out holds the plan that it was sent with, and an output
//! holds the plan that it was drawn for.

use std::sync::Arc;

use super::SceneRequest;
use crate::scene::Plan;

/// The current plan, followed by earlier ones.
#[derive(Default)]
pub struct Plans(Vec<Arc<Plan>>);

impl Plans {
    /// The current plan, or `None` before the first frame.
    pub fn latest(&self) -> Option<&Arc<Plan>> {
        self.0.first()
    }

    /// The current plan. There must have been a call of [`Plans::advance`].
    pub fn current(&self) -> &Arc<Plan> {
        &self.0[0]
    }

    /// Makes the plan for a request the current one.
    pub fn advance(&mut self, request: &SceneRequest) {
        let index = self.reuse_or_add(request);
        self.0.swap(0, index);
    }

    /// Measures the request into the first plan that nothing else holds, or into a new one. Returns
    /// its index.
    fn reuse_or_add(&mut self, request: &SceneRequest) -> usize {
        for (index, plan) in self.0.iter_mut().enumerate() {
            if let Some(unshared) = Arc::get_mut(plan) {
                unshared.set(request.snapshot, request.axes, request.canvas);
                return index;
            }
        }
        let plan = Plan::new(request.snapshot, request.axes, request.canvas);
        self.0.push(Arc::new(plan));
        self.0.len() - 1
    }
}
