//! A progress bar on standard error, which appears only once a wait is long enough to notice.

use std::io::IsTerminal;
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

const DELAY: Duration = Duration::from_millis(600);
const TICK: Duration = Duration::from_millis(100);

/// Shown until it is dropped.
pub struct Progress(Option<(Sender<()>, JoinHandle<()>)>);

impl Progress {
    /// With a `limit` the bar fills toward it. Without one nobody knows how long a solver will take, so it spins.
    pub fn start(message: &'static str, limit: Option<Duration>) -> Self {
        let (sender, done) = channel::<()>();
        let show = move || {
            let started = Instant::now();
            if done.recv_timeout(DELAY) != Err(RecvTimeoutError::Timeout) {
                return;
            }
            let template =
                if limit.is_some() { "{msg} {bar:30} {elapsed}" } else { "{spinner} {msg} {elapsed}" };
            let style = ProgressStyle::with_template(&format!("{template} (Ctrl-C keeps the best so far)"))
                .expect("the template is valid");
            let bar = ProgressBar::new(limit.map_or(0, |limit| limit.as_millis() as u64))
                .with_style(style)
                .with_message(message)
                .with_elapsed(DELAY);
            while done.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                bar.set_position(started.elapsed().as_millis() as u64);
                bar.tick();
            }
            bar.finish_and_clear();
        };
        Self(std::io::stderr().is_terminal().then(|| (sender, std::thread::spawn(show))))
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some((sender, thread)) = self.0.take() {
            drop(sender);
            thread.join().ok();
        }
    }
}

/// What wipes a bar off the terminal's line before a note is written there.
pub fn clear_line() -> &'static str {
    if std::io::stderr().is_terminal() { "\r\x1b[2K" } else { "" }
}
