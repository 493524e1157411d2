//! Parallel work that cannot change a result.
//!
//! Work is dealt to a fixed number of lanes by index, never stolen, and each lane is a new thread.
//! So every lane's solver sees the same history on any machine.

use std::cell::Cell;

pub const LANES: usize = 2;
/// Room for the deepest recursion that the nesting limit allows, and for Z3's own.
const STACK_BYTES: usize = 256 << 20;

thread_local!(static IN_LANE: Cell<bool> = const { Cell::new(false) });

/// Whether this thread was started for one deterministic batch of work.
pub fn in_lane() -> bool {
    IN_LANE.get()
}

/// Runs `work` once for each state, side by side.
pub fn each<S: Send, R: Send>(states: Vec<S>, work: impl Fn(S) -> R + Sync) -> Vec<R> {
    std::thread::scope(|scope| {
        let start = |state| {
            let work = &work;
            let lane = move || {
                IN_LANE.set(true);
                work(state)
            };
            let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
            thread.spawn_scoped(scope, lane).expect("the system can start a thread")
        };
        let threads: Vec<_> = states.into_iter().map(start).collect();
        let join = |thread: std::thread::ScopedJoinHandle<R>| {
            thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        };
        threads.into_iter().map(join).collect()
    })
}

/// Runs `work` on a lane of its own, for the sake of its stack.
pub fn one<R: Send>(work: impl FnOnce() -> R + Send) -> R {
    each(vec![work], |work| work()).swap_remove(0)
}

/// Maps `items` in order.
pub fn map<T: Sync, R: Send>(items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    let lanes = LANES.min(items.len());
    let lane = |first| items.iter().skip(first).step_by(lanes).map(&work).collect::<Vec<_>>();
    let mut results: Vec<_> = each((0..lanes).collect(), lane).into_iter().map(Vec::into_iter).collect();
    (0..items.len()).filter_map(|index| results[index % lanes].next()).collect()
}
