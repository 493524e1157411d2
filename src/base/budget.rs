//! Deadlines, cancellation and counted work, shared by every solver call of one command.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

/// Steps of any solver, weighted so that each unit takes roughly a microsecond. Unlike time, it is the same on every run.
pub type Work = u64;
pub const MILLISECOND: Work = 1000;
pub const SECOND: Work = 1000 * MILLISECOND;

/// After a stop, how long it may take to finish what is in hand, such as making a design of a hint.
const GRACE: Duration = Duration::from_millis(400);

/// How long a computation may run. Clones share their cancellation.
#[derive(Debug, Clone, Default)]
pub struct Budget {
    deadline: Option<Instant>,
    cancelled: Arc<OnceLock<Instant>>,
    cut_short: Arc<AtomicBool>,
    /// The cancellation of the budget that this one branched from.
    outer: Option<Arc<OnceLock<Instant>>>,
    has_grace: bool,
    meter: Option<Arc<Meter>>,
}

#[derive(Debug)]
struct Meter {
    allowed: Work,
    done: AtomicU64,
    outer: Option<Arc<Meter>>,
}

impl Budget {
    /// No time limit.
    pub fn unlimited() -> Self {
        Self::default()
    }

    /// This budget, ending `limit` from now at the latest.
    #[must_use]
    pub fn within(&self, limit: Duration) -> Self {
        let deadline = Instant::now().checked_add(limit).into_iter().chain(self.deadline).min();
        Self { deadline, ..self.clone() }
    }

    /// Asks the computation to return its best result so far. Any thread may call it.
    pub fn cancel(&self) {
        self.cancelled.get_or_init(Instant::now);
    }

    pub(crate) fn is_cancelled(&self) -> bool {
        let mut times = self.outer.iter().chain([&self.cancelled]).filter_map(|cancelled| cancelled.get());
        times.any(|time| !self.has_grace || time.elapsed() > GRACE)
    }

    /// A budget that ends with this one, and can also be cancelled alone.
    pub(crate) fn branch(&self) -> Self {
        Self { deadline: self.deadline, outer: Some(self.cancelled.clone()), ..Self::default() }
    }

    /// The first `share` of the time that is left.
    pub(crate) fn share(&self, share: f64) -> Self {
        self.remaining().map_or_else(|| self.clone(), |left| self.within(left.mul_f64(share)))
    }

    pub(crate) fn remaining(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    /// Whether to stop now. A yes is remembered, since the run then depends on the clock.
    pub(crate) fn is_spent(&self) -> bool {
        let spent = self.is_cancelled() || self.remaining() == Some(Duration::ZERO);
        if spent {
            self.cut_short.store(true, Relaxed);
        }
        spent
    }

    pub(crate) fn was_cut_short(&self) -> bool {
        self.cut_short.load(Relaxed)
    }

    /// This budget, ending a little after its stop. The grace runs from the stop, however many ask for it.
    pub(crate) fn grace(&self) -> Self {
        if self.has_grace {
            return self.clone();
        }
        let deadline = self.deadline.and_then(|deadline| deadline.checked_add(GRACE));
        Self { deadline, has_grace: true, ..self.clone() }
    }

    /// The same from now, for what a caller may ask for long after the stop.
    pub(crate) fn renewed(&self) -> Self {
        if !self.is_cancelled() && self.remaining() != Some(Duration::ZERO) {
            return self.grace();
        }
        Self { cut_short: self.cut_short.clone(), has_grace: true, ..Self::default() }.within(GRACE)
    }

    /// This budget with a count of its own, which stands at zero and may reach `work`. What it counts, this one counts too.
    /// Lanes that run side by side need one each, or where one stopped would depend on the other's speed.
    pub(crate) fn allowing(&self, work: Work) -> Self {
        let meter = Meter { allowed: work, done: 0.into(), outer: self.meter.clone() };
        Self { meter: Some(Arc::new(meter)), ..self.clone() }
    }

    pub(crate) fn charge(&self, work: Work) {
        let mut next = &self.meter;
        while let Some(meter) = next {
            meter.done.fetch_add(work, Relaxed);
            next = &meter.outer;
        }
    }

    pub(crate) fn work_done(&self) -> Work {
        self.meter.as_ref().map_or(0, |meter| meter.done.load(Relaxed))
    }

    pub(crate) fn work_left(&self) -> Work {
        self.meter.as_ref().map_or(Work::MAX, |meter| meter.allowed.saturating_sub(self.work_done()))
    }

    /// Whether the work or the time is used up.
    pub(crate) fn is_exhausted(&self) -> bool {
        self.work_left() == 0 || self.is_spent()
    }
}
