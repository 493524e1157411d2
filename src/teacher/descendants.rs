//! Ending whatever a teacher command started.
//!
//! A process group would do, but it would take the terminal away from a command that prompts on it. So on
//! Linux this process adopts the command's orphans, and ends its own children until it has none.
//! Elsewhere it ends each child's descendants first, and misses those that are orphans already.

use std::process::Command;
use std::sync::OnceLock;

use rustix::process::{Pid, Signal, WaitOptions, getpid, kill_process, waitpid};

/// The children that were there before, as when a shell ends in `exec`. They are not ours to end.
static INHERITED: OnceLock<Vec<Pid>> = OnceLock::new();

/// To be called before the command starts.
pub fn adopt() {
    INHERITED.get_or_init(|| children(getpid()));
    #[cfg(target_os = "linux")]
    rustix::process::set_child_subreaper(Some(getpid())).ok();
}

pub fn end_all() {
    let Some(inherited) = INHERITED.get() else { return };
    loop {
        let mut has_ended_one = false;
        for child in children(getpid()) {
            if !inherited.contains(&child) && end(child) {
                has_ended_one |= waitpid(Some(child), WaitOptions::empty()).is_ok();
            }
        }
        if !has_ended_one {
            return;
        }
    }
}

fn end(process: Pid) -> bool {
    if !cfg!(target_os = "linux") {
        for child in children(process) {
            end(child);
        }
    }
    kill_process(process, Signal::KILL).is_ok()
}

fn children(of: Pid) -> Vec<Pid> {
    if !cfg!(target_os = "linux") {
        let listed = Command::new("pgrep").args(["-P", &of.as_raw_nonzero().to_string()]).output();
        let listed = listed.map(|listed| listed.stdout).unwrap_or_default();
        return String::from_utf8_lossy(&listed)
            .lines()
            .filter_map(|pid| Pid::from_raw(pid.parse().ok()?))
            .collect();
    }
    let child = |entry: std::fs::DirEntry| {
        let pid = Pid::from_raw(entry.file_name().to_str()?.parse().ok()?)?;
        let status = std::fs::read_to_string(entry.path().join("stat")).ok()?;
        // The name in brackets is followed by the state, and then the parent.
        let parent = status.rsplit_once(')')?.1.split_whitespace().nth(1)?;
        (Pid::from_raw(parent.parse().ok()?) == Some(of)).then_some(pid)
    };
    std::fs::read_dir("/proc").into_iter().flatten().flatten().filter_map(child).collect()
}
