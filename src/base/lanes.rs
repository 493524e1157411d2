//! Parallel work that cannot change a result.
//!
//! Work that uses Z3 is dealt to a fixed number of lanes by index and never stolen. So each lane's thread, and
//! the Z3 context that lives on it, sees the same history on any machine.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use super::error::{Error, Result};

pub const LANES: usize = 2;
/// Room for the deepest recursion that the nesting limit allows, and for Z3's own.
const STACK_BYTES: u64 = 256 << 20;
/// A stack counts in full against a limit on address space, so there it takes only this part of the limit.
const STACKS_IN_A_LIMIT: u64 = 32;

/// Whether the machine has a core to spare while this many sets of lanes are at work.
pub fn has_cores_beyond(sets: usize) -> bool {
    std::thread::available_parallelism().is_ok_and(|cores| cores.get() > sets * LANES)
}

#[derive(Debug)]
pub struct Lanes {
    pool: rayon_core::ThreadPool,
    /// A forked process has none of the threads.
    process: u32,
}

impl Lanes {
    pub fn new() -> Result<Self> {
        let limit = rustix::process::getrlimit(rustix::process::Resource::As).current.unwrap_or(u64::MAX);
        let stack = STACK_BYTES.min(limit / STACKS_IN_A_LIMIT) as usize;
        let pool = rayon_core::ThreadPoolBuilder::new().num_threads(LANES).stack_size(stack).build();
        let pool = pool.map_err(|cause| Error::unknown(format!("cannot start a thread: {cause}")))?;
        Ok(Self { pool, process: std::process::id() })
    }

    /// Runs `work` on each of up to [`LANES`] states, side by side. Within a lane it runs them in turn.
    pub fn each<S: Send, R: Send>(&self, states: Vec<S>, work: impl Fn(S) -> R + Sync) -> Vec<R> {
        if self.pool.current_thread_index().is_some() {
            return states.into_iter().map(work).collect();
        }
        assert!(states.len() <= LANES, "each state needs a lane");
        let states: Vec<Mutex<Option<S>>> = states.into_iter().map(|state| Mutex::new(Some(state))).collect();
        let take = |lane: usize| states.get(lane)?.lock().unwrap_or_else(PoisonError::into_inner).take();
        self.pool.broadcast(|lane| take(lane.index()).map(&work)).into_iter().flatten().collect()
    }

    /// Has the first `count` lanes do `work` before anything else, and returns at once.
    pub fn begin(&self, count: usize, work: fn()) {
        self.pool.spawn_broadcast(move |lane| {
            if lane.index() < count {
                work()
            }
        });
    }

    pub fn one<R: Send>(&self, work: impl FnOnce() -> R + Send) -> R {
        self.each(vec![work], |work| work()).swap_remove(0)
    }

    /// Like [`Self::map`], but a lane takes the next item when it is free. So `work` must not use Z3.
    pub fn share<T: Sync, R: Send>(&self, items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
        let next = AtomicUsize::new(0);
        let lane = |()| {
            let mut done = Vec::new();
            loop {
                let at = next.fetch_add(1, Relaxed);
                let Some(item) = items.get(at) else { return done };
                done.push((at, work(item)));
            }
        };
        let mut done: Vec<(usize, R)> = self.each(vec![(); LANES], lane).into_iter().flatten().collect();
        done.sort_by_key(|(at, _)| *at);
        done.into_iter().map(|(_, result)| result).collect()
    }

    /// Maps `items` in order.
    pub fn map<T: Sync, R: Send>(&self, items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
        let lane = |first| items.iter().skip(first).step_by(LANES).map(&work).collect::<Vec<_>>().into_iter();
        let mut results = self.each((0..LANES).collect(), lane);
        (0..items.len()).filter_map(|index| results[index % LANES].next()).collect()
    }
}

impl Drop for Lanes {
    /// A lane that is still in Z3 when the program ends could crash it.
    fn drop(&mut self) {
        if self.process == std::process::id() {
            self.pool.broadcast(|_| ());
        }
    }
}
