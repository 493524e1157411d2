"""Threads, processes and interrupts."""

import multiprocessing
import os
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import compsynth as cs
import pytest


def first_questions(sketch, seed):
    learner = cs.Learner(sketch, seed=seed, queries=2)
    asked = []
    while query := learner.ask():
        asked.append(query.a.metrics)
        learner.tell("b")
    return asked


def in_a_fork(learner, said):
    try:
        learner.undo()
    except cs.Error as error:
        said.put(str(error))


def test_threads_and_spawned_processes_ask_what_one_thread_does():
    sketch = cs.Sketch.load("mcf", "abilene")
    jobs = [(sketch, seed) for seed in range(3)]
    alone = [first_questions(*job) for job in jobs]
    with ThreadPoolExecutor(3) as threads:
        assert list(threads.map(lambda job: first_questions(*job), jobs)) == alone
    with multiprocessing.get_context("spawn").Pool(2) as processes:
        assert processes.starmap(first_questions, jobs) == alone


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_fork_is_told_why_it_cannot_work():
    context = multiprocessing.get_context("fork")
    learner = cs.Learner(cs.Sketch.load("mcf", "abilene"), think_ahead=True)
    learner.ask()
    said = context.Queue()
    child = context.Process(target=in_a_fork, args=(learner, said))
    child.start()
    assert "spawn" in said.get(timeout=600)
    child.join(600)
    assert child.exitcode == 0


def test_a_long_call_lets_other_threads_run_and_stops_on_an_interrupt():
    sketch = cs.Sketch.load("ospf", "geant2012")
    # A shell starts its background jobs with the signal ignored, and Python then leaves it so.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # The timer's thread needs the interpreter lock, and without the signal the search would take ten minutes.
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        sketch.minimize("utilization + latency", timeout=600)
    assert sketch.minimize("latency").status == "optimal"
