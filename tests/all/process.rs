//! The program among other processes: signals, limits, children and exit statuses.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use crate::common::*;
use rustix::process::{Pid, Signal, kill_process};

/// Runs the program from a shell, after `setup`.
fn under(setup: &str, arguments: &[&str]) -> Ran {
    let script = format!("{setup}; exec \"$0\" \"$@\"");
    Ran::from(Command::new("sh").args(["-c", &script, PROGRAM]).args(arguments).output().unwrap())
}

#[test]
fn sigterm_keeps_the_best_result_even_when_it_comes_twice() {
    let scratch = Scratch::new();
    let mut child = Command::new(PROGRAM)
        .env("XDG_STATE_HOME", env!("CARGO_TARGET_TMPDIR"))
        .args(["learn", "mcf", "-t", "abilene", "--json", "--journal", &scratch.path("journal")])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut input = child.stdin.take().unwrap();
    input.write_all(b"a\n").unwrap();
    let mut errors = BufReader::new(child.stderr.take().unwrap()).lines().map_while(Result::ok);
    assert!(errors.any(|line| line.starts_with("Question 2")));
    for _ in 0..2 {
        kill_process(Pid::from_child(&child), Signal::TERM).unwrap();
    }
    let result = Ran::from(child.wait_with_output().unwrap()).json(0);
    assert_eq!((list(&result["steps"]).len(), &result["stopped"]), (1, &"interrupted".into()));
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "only Linux lets a process adopt orphans")]
fn a_teacher_commands_children_end_with_it() {
    let scratch = Scratch::new();
    let pids = scratch.path("pids");
    let teacher = format!(
        "sleep 600 & echo $! > {pids}; (setsid sleep 600 & echo $! >> {pids}); read -r question; echo stop"
    );
    ok(&["learn", "mcf", "-t", "abilene", "--teacher-cmd", &teacher]);
    let pids = std::fs::read_to_string(pids).unwrap();
    assert_eq!(pids.lines().count(), 2);
    assert!(pids.lines().all(|pid| !Path::new("/proc").join(pid).exists()));
}

#[test]
fn a_gigabyte_of_address_space_is_enough_for_abilene() {
    for sketch in ["mcf", "ospf"] {
        let arguments =
            ["learn", sketch, "-t", "abilene", "--oracle", "-latency", "--queries", "2", "--json"];
        assert!(under("ulimit -v 1000000", &arguments).json(0)["design"].is_object());
    }
}

#[test]
fn a_teacher_that_cannot_start_is_a_failure() {
    run(&["learn", "mcf", "-t", "abilene", "--teacher-cmd", "./no-such-teacher"])
        .fails(2, &["before its first answer"]);
}

#[test]
fn a_journal_that_cannot_be_written_is_a_failure_that_keeps_the_result() {
    let scratch = Scratch::new();
    let journal = scratch.path("journal");
    let arguments =
        ["learn", "mcf", "-t", "abilene", "--oracle", "throughput", "--journal", &journal, "--json"];
    // There is room for the header, and not for an answer.
    let ran = under("trap '' XFSZ; ulimit -f 1", &arguments);
    ran.fails(2, &["journal: File too large"]);
    assert_eq!(list(&ran.json(2)["steps"]).len(), 1);
}

#[test]
fn two_first_builds_share_one_solver_cache() {
    use std::os::unix::fs::PermissionsExt;
    // Here pip is slow, and notes each call. HiGHS counts as built.
    let scratch = Scratch::new();
    let real =
        String::from_utf8(Command::new("sh").args(["-c", "command -v python3"]).output().unwrap().stdout)
            .unwrap();
    let calls = scratch.path("calls");
    let python = format!(
        "#!/bin/sh\n[ \"$1\" = -m ] || exec {} \"$@\"\necho >> {calls}; mkdir \"$6\"; sleep 0.3\n",
        real.trim()
    );
    std::fs::set_permissions(scratch.file("python3", python), std::fs::Permissions::from_mode(0o755))
        .unwrap();
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/solvers.sh");
    let text = std::fs::read_to_string(script).unwrap();
    let version = text.lines().find_map(|line| line.strip_prefix("highs_version=")).unwrap();
    std::fs::create_dir_all(scratch.path(&format!("cache/highs-{version}/lib/pkgconfig"))).unwrap();
    scratch.file(&format!("cache/highs-{version}/lib/pkgconfig/highs.pc"), "");
    let builds = [(); 2].map(|()| {
        Command::new(script)
            .current_dir(scratch.path(""))
            .env("COMPSYNTH_CACHE", scratch.path("cache"))
            .env("PATH", format!("{}:{}", scratch.path(""), std::env::var("PATH").unwrap()))
            .stderr(Stdio::null())
            .spawn()
            .unwrap()
    });
    assert_eq!(builds.map(|mut build| build.wait().unwrap().code()), [Some(0); 2]);
    assert_eq!(std::fs::read_to_string(calls).unwrap().lines().count(), 2, "each wheel is fetched once");
}
