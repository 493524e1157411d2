//! Work that is done while the teacher thinks: one thread for each answer that she may give.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::thread::JoinHandle;
use std::time::Duration;

use crate::base::budget::Budget;
use crate::base::lanes;
use crate::preference::Answer;

struct Branch<T> {
    answer: Answer,
    budget: Budget,
    is_chosen: Arc<AtomicBool>,
    thread: JoinHandle<Option<T>>,
}

pub struct Ahead<T> {
    branches: Vec<Branch<T>>,
    /// Cancelled, and perhaps not yet ended. Nothing waits for them until this is dropped.
    abandoned: Vec<JoinHandle<Option<T>>>,
}

impl<T> Default for Ahead<T> {
    fn default() -> Self {
        Self { branches: Vec::new(), abandoned: Vec::new() }
    }
}

impl<T> Ahead<T> {
    pub fn is_idle(&self) -> bool {
        self.branches.is_empty()
    }

    pub fn is_busy(&self) -> bool {
        self.branches.iter().any(|branch| branch.answer != Answer::Tie && !branch.thread.is_finished())
    }

    pub fn abandon(&mut self) {
        self.abandoned.retain(|thread| !thread.is_finished());
        for branch in self.branches.drain(..) {
            branch.budget.cancel();
            self.abandoned.push(branch.thread);
        }
    }

    /// Abandons the other answers, and waits for the work on this one for as long as `patience` lasts.
    pub fn take(&mut self, answer: Answer, patience: &Budget) -> Option<T> {
        let chosen = self
            .branches
            .iter()
            .position(|branch| branch.answer == answer)
            .map(|at| self.branches.remove(at));
        self.abandon();
        let Branch { is_chosen, thread, budget, .. } = chosen?;
        is_chosen.store(true, SeqCst);
        while !thread.is_finished() {
            if patience.is_spent() {
                budget.cancel();
            }
            std::thread::sleep(Duration::from_millis(1));
        }
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }
}

impl<T: Send + 'static> Ahead<T> {
    /// `prepare` gives the work for an answer, which must stop when the budget that it is handed ends.
    pub fn start<Work: FnOnce() -> Option<T> + Send + 'static>(
        &mut self,
        budget: &Budget,
        prepare: impl Fn(Answer, Budget) -> Work,
    ) {
        // A tie is rare, so it waits for the other two unless it has cores of its own.
        let has_spare_cores = lanes::has_cores_beyond(2);
        let finished = Arc::new(AtomicUsize::new(0));
        for answer in [Answer::B, Answer::A, Answer::Tie] {
            let (budget, is_chosen) = (budget.branch(), Arc::new(AtomicBool::new(false)));
            let (work, finished, watched) =
                (prepare(answer, budget.clone()), finished.clone(), (budget.clone(), is_chosen.clone()));
            let thread = std::thread::Builder::new().stack_size(8 << 20).spawn(move || {
                let (budget, is_chosen) = watched;
                while answer == Answer::Tie
                    && !has_spare_cores
                    && finished.load(SeqCst) < 2
                    && !is_chosen.load(SeqCst)
                    && !budget.is_cancelled()
                {
                    std::thread::sleep(Duration::from_millis(3));
                }
                let done = if budget.is_cancelled() { None } else { work() };
                finished.fetch_add(1, SeqCst);
                done
            });
            self.branches.extend(thread.ok().map(|thread| Branch { answer, budget, is_chosen, thread }));
        }
    }
}

impl<T> Drop for Ahead<T> {
    /// A thread that is still in a solver when the program ends could crash it.
    fn drop(&mut self) {
        self.abandon();
        for thread in self.abandoned.drain(..) {
            thread.join().ok();
        }
    }
}
