//! The workers, between two lock-free queues. Only they touch a tree's file, so a page fault stalls no one else.
//!
//! All workers take from one queue, in order. Stealing from deques of their own would lose that order, which is what
//! makes the picture refine from the focus outward.

use std::{
    panic::{AssertUnwindSafe, catch_unwind},
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    thread::{self, Thread},
};

use crossbeam_queue::ArrayQueue;

use super::{Clock, fault::Fault, job::Job, text::Typesetter};
use crate::base::threads;

/// The most jobs that can be out.
pub const CAPACITY: usize = 1 << 13;
/// Enough for the bands of a picture and its labels.
const READS_AT_ONCE: usize = 13;

struct Shared {
    /// Each with the thread to wake when it is done.
    todo: ArrayQueue<(Box<Job>, Thread)>,
    done: ArrayQueue<Box<Job>>,
    closed: AtomicBool,
}

/// The threads that run a stage's jobs.
pub struct Pool {
    shared: Arc<Shared>,
    clock: Arc<dyn Clock>,
    workers: Vec<Thread>,
    /// See [`Pool::wake_readers`]. None are started before that.
    readers: Vec<Thread>,
}

impl Pool {
    pub fn new(workers: usize, clock: &Arc<dyn Clock>) -> std::io::Result<Pool> {
        let shared = Arc::new(Shared {
            todo: ArrayQueue::new(CAPACITY),
            done: ArrayQueue::new(CAPACITY),
            closed: false.into(),
        });
        let mut pool = Pool {
            shared,
            clock: clock.clone(),
            workers: Vec::new(),
            readers: Vec::new(),
        };
        // With a worker for every core, the last to be woken finds none idle, since the waker is still running. It would
        // often queue behind another worker for most of the frame, so each is then bound to a core of its own.
        let cores = core_affinity::get_core_ids().filter(|cores| cores.len() == workers);
        for index in 0..workers {
            let shared = pool.shared.clone();
            let clock = clock.clone();
            let core = cores.as_ref().map(|cores| cores[index]);
            let worker = thread::Builder::new()
                .name(format!("scene {index}"))
                .spawn(move || {
                    if let Some(core) = core {
                        core_affinity::set_for_current(core);
                    }
                    work(&shared, &*clock);
                })?;
            pool.workers.push(worker.thread().clone());
        }
        Ok(pool)
    }

    /// The job waits until [`Pool::wake`].
    pub fn send(&self, job: Box<Job>) {
        let sent = self.shared.todo.push((job, thread::current()));
        assert!(
            sent.is_ok(),
            "there are never more jobs than the queue holds"
        );
    }

    pub fn wake(&self) {
        self.workers.iter().for_each(Thread::unpark);
    }

    /// Adds workers that are there to wait for the disk. A thread waits for one page at a time, and a disk gives many at
    /// once. They have a low priority, so that they take no core from a frame.
    pub fn wake_readers(&mut self) {
        while self.workers.len() + self.readers.len() < READS_AT_ONCE {
            let shared = self.shared.clone();
            let clock = self.clock.clone();
            let reader = threads::spawn("scene reader", move || {
                threads::lower_thread_priority();
                work(&shared, &*clock);
            });
            // Without it the picture only takes longer.
            let Ok(reader) = reader else { break };
            self.readers.push(reader.thread().clone());
        }
        self.readers.iter().for_each(Thread::unpark);
    }

    pub fn receive(&self) -> Option<Box<Job>> {
        self.shared.done.pop()
    }
}

impl Drop for Pool {
    /// Does not wait, since a worker may be stuck in a page fault.
    fn drop(&mut self) {
        self.shared.closed.store(true, Ordering::Release);
        self.workers
            .iter()
            .chain(&self.readers)
            .for_each(Thread::unpark);
    }
}

fn work(shared: &Shared, clock: &dyn Clock) {
    let mut setter = Typesetter::default();
    while !shared.closed.load(Ordering::Acquire) {
        let Some((mut job, waiter)) = shared.todo.pop() else {
            thread::park();
            continue;
        };
        // A job that never came back would hang the frame.
        if let Err(payload) = catch_unwind(AssertUnwindSafe(|| job.run(clock, &mut setter))) {
            job.abandon(Fault::of_panic(&*payload));
        }
        let _ = shared.done.push(job);
        // Until the queue is empty the frame cannot be complete, and waking its thread would only take a core.
        if shared.todo.is_empty() {
            waiter.unpark();
        }
    }
}
