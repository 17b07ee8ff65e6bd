//! The workers, between two lock-free queues. Only they touch a tree's file, so a page fault stalls
//! no one else.
//!
//! All workers take from one queue, in order. Stealing from deques of their own would lose that
//! order, which is what makes the picture refine from the focus outward.

use std::{
    io,
    panic::{AssertUnwindSafe, catch_unwind},
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    thread::{self, Thread},
};

use core_affinity::CoreId;
use crossbeam_queue::ArrayQueue;

use super::{Clock, fault::Fault, job::Job, text::Typesetter};
use crate::base::threads;

/// The most jobs that may have been sent and not yet received. Each queue has room for all of them.
pub const MAX_JOBS: usize = 1 << 13;
/// Readers are added until the pool has this many threads, which is enough for the bands of a
/// picture and its labels.
const CONCURRENT_READS: usize = 13;

struct QueuedJob {
    job: Box<Job>,
    /// The thread that sent the job, and may be asleep until it is done.
    sender: Thread,
}

/// What the pool shares with its threads.
struct Queues {
    pending: ArrayQueue<QueuedJob>,
    finished: ArrayQueue<Box<Job>>,
    /// Set when the pool is dropped, which tells its threads to end.
    closed: AtomicBool,
}

/// The threads that run the jobs of a scene. Sending and receiving take no lock and allocate
/// nothing.
pub struct Pool {
    queues: Arc<Queues>,
    clock: Arc<dyn Clock>,
    workers: Vec<Thread>,
    /// The extra workers of [`Pool::wake_readers`]. None are started before that is called.
    readers: Vec<Thread>,
}

impl Pool {
    pub fn new(worker_count: usize, clock: &Arc<dyn Clock>) -> io::Result<Pool> {
        let queues = Queues {
            pending: ArrayQueue::new(MAX_JOBS),
            finished: ArrayQueue::new(MAX_JOBS),
            closed: AtomicBool::new(false),
        };
        // The pool is made first, so that dropping it ends the workers so far if a later one cannot
        // start.
        let mut pool = Pool {
            queues: Arc::new(queues),
            clock: clock.clone(),
            workers: Vec::new(),
            readers: Vec::new(),
        };
        // With a worker for every core, the last to be woken finds none idle, since the waker is
        // still running. It would often queue behind another worker for most of the frame, so each
        // is then bound to a core of its own.
        let cores = core_affinity::get_core_ids().filter(|cores| cores.len() == worker_count);
        for index in 0..worker_count {
            let core = cores.as_ref().map(|cores| cores[index]);
            let worker = pool.spawn_worker(index, core)?;
            pool.workers.push(worker);
        }
        Ok(pool)
    }

    fn spawn_worker(&self, index: usize, core: Option<CoreId>) -> io::Result<Thread> {
        let queues = self.queues.clone();
        let clock = self.clock.clone();
        let builder = thread::Builder::new().name(format!("scene {index}"));
        let handle = builder.spawn(move || {
            if let Some(core) = core {
                core_affinity::set_for_current(core);
            }
            run_jobs(&queues, &*clock);
        })?;
        Ok(handle.thread().clone())
    }

    /// Returns `None` if the system gives no more threads.
    fn spawn_reader(&self) -> Option<Thread> {
        let queues = self.queues.clone();
        let clock = self.clock.clone();
        let spawned = threads::spawn("scene reader", move || {
            threads::lower_thread_priority();
            run_jobs(&queues, &*clock);
        });
        spawned.ok().map(|handle| handle.thread().clone())
    }

    /// Queues a job. Workers that are asleep do not see it until [`Pool::wake_workers`].
    pub fn send(&self, job: Box<Job>) {
        let sender = thread::current();
        let pushed = self.queues.pending.push(QueuedJob { job, sender });
        assert!(
            pushed.is_ok(),
            "there are never more jobs than the queue holds"
        );
    }

    pub fn wake_workers(&self) {
        unpark_all(&self.workers);
    }

    /// Starts or wakes the readers, which are workers that are there to wait for the disk.
    ///
    /// A thread waits for one page at a time, and a disk gives many at once. Readers have a low
    /// priority, so that they take no core from a frame.
    pub fn wake_readers(&mut self) {
        while self.workers.len() + self.readers.len() < CONCURRENT_READS {
            let Some(reader) = self.spawn_reader() else {
                // With fewer readers the picture only takes longer.
                break;
            };
            self.readers.push(reader);
        }
        unpark_all(&self.readers);
    }

    /// Takes a job that has been run, if there is one. It does not wait.
    pub fn receive(&self) -> Option<Box<Job>> {
        self.queues.finished.pop()
    }
}

impl Drop for Pool {
    /// Does not wait for the threads to end, since one may be stuck in a page fault.
    fn drop(&mut self) {
        self.queues.closed.store(true, Ordering::Release);
        unpark_all(&self.workers);
        unpark_all(&self.readers);
    }
}

fn unpark_all(threads: &[Thread]) {
    for thread in threads {
        thread.unpark();
    }
}

/// The loop of a worker or a reader, until the pool is dropped.
fn run_jobs(queues: &Queues, clock: &dyn Clock) {
    let mut typesetter = Typesetter::default();
    while !queues.closed.load(Ordering::Acquire) {
        let Some(QueuedJob { mut job, sender }) = queues.pending.pop() else {
            thread::park();
            continue;
        };
        // A job that never came back would hang the frame, so even one that panics is handed in.
        let outcome = catch_unwind(AssertUnwindSafe(|| job.run(clock, &mut typesetter)));
        if let Err(payload) = outcome {
            job.abandon(Fault::from_panic(&*payload));
        }
        // This cannot fail, since the queue has room for every job.
        let _ = queues.finished.push(job);
        // While jobs are pending the frame cannot be complete, and waking its thread would only
        // take a core.
        if queues.pending.is_empty() {
            sender.unpark();
        }
    }
}
