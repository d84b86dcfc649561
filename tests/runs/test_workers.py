import importlib
import json
import os
import socket
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pytest

import lapgym
from lapgym.compiled import waiting
from lapgym.runs import cluster as on_dask
from lapgym.runs import runner

MODULE = """
class Tiring:
    '''Gives every load away after its first episode, so it shows if it is not fresh.'''
    steps = 0

    def act(self, observation, view):
        self.steps += 1
        draft = view.draft()
        for load in range(view.due if self.steps <= 20 else 0):
            draft.assign(load, int(draft.costs(load).argmin()))
        return draft.action

agent = Tiring()
"""


def plans(comparison):
    assert not comparison.failures
    return [(each.key, each.cost, each.assignment) for each in comparison.results]


@pytest.fixture
def agents(tmp_path, monkeypatch):
    (tmp_path / "tiring.py").write_text(MODULE)
    monkeypatch.syspath_prepend(tmp_path)
    tiring, calls = importlib.import_module("tiring").Tiring(), []

    def closure(observation, view):
        calls.append(print("chatter") if not calls else None)
        return np.full(view.due_slots, len(calls) % 3)

    yield {
        "random": "random",
        "milp": "milp-3-1",
        "named": "tiring:agent",
        "object": tiring,
        "lambda": lambda observation, view: closure(observation, view),
    }
    del sys.modules["tiring"]


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """A scheduler's address, and the processes of its two workers."""
    pytest.importorskip("distributed")
    folder = tmp_path_factory.mktemp("dask")
    with ExitStack() as stack:

        def start(*arguments):
            command = [sys.executable, "-P", Path(__file__).with_name("dask_node.py"), *arguments]
            env = os.environ | {"DASK_TEMPORARY_DIRECTORY": str(folder)}
            node = subprocess.Popen(command, cwd=folder, env=env, stdout=subprocess.PIPE, text=True)
            stack.enter_context(node)
            stack.callback(node.kill)
            return node

        address = start().stdout.readline().strip()
        assert address.startswith("tcp://127.0.0.1:")
        workers = [start(address), start(address)]
        assert all(each.stdout.readline().startswith("tcp://127.0.0.1:") for each in workers)
        yield address, workers


def dying(on_seed, marker):
    """An agent that kills its process the first time that it meets a seed."""
    fatal_map = lapgym.generate("paper-10", on_seed).travel_hours

    def act(observation, view):
        if np.array_equal(view.travel_hours, fatal_map) and not marker.exists():
            marker.touch()
            os._exit(7)
        return np.zeros(view.due_slots, dtype=int)

    return act


def test_each_episode_gets_a_fresh_agent(agents):
    together = plans(lapgym.compare(agents, seeds="0:3"))
    assert together == [p for seed in range(3) for p in plans(lapgym.compare(agents, seeds=[seed]))]


def test_processes_give_the_plans_of_one_process_and_say_a_thing_once(agents, monkeypatch, capfd):
    def compiling(observation, view):
        waiting.say("as if compiling")
        return view.draft().action

    agents["compiling"] = compiling
    alone = lapgym.compare(agents, seeds="0:6")
    monkeypatch.delenv(waiting.QUIET)
    assert plans(lapgym.compare(agents, seeds="0:6", jobs=2)) == plans(alone)
    assert capfd.readouterr().err.count("lapgym: as if compiling") == 1


@pytest.mark.slow
def test_a_script_needs_no_main_guard_and_survives_a_dead_process(tmp_path):
    (tmp_path / "script.py").write_text(
        "import os, lapgym\n"
        "fatal = lapgym.generate('paper-10', 1).travel_hours\n"
        "def act(observation, view):\n"
        "    return os._exit(7) if (view.travel_hours == fatal).all() else view.draft().action\n"
        "comparison = lapgym.compare([act], seeds='0:4', jobs=2)\n"
        "print(len(comparison.results), *comparison.failures)\n"
    )
    printed = subprocess.check_output([sys.executable, tmp_path / "script.py"], text=True)
    assert printed == "7 act failed on paper-10, seed 1: its process died, with exit code 7\n"


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere a held GIL delays the end")
@pytest.mark.slow
def test_a_busy_worker_ends_when_its_parent_is_killed():
    script = (
        "import ctypes, lapgym\n"
        "def act(observation, view):\n"
        "    print('busy')\n"
        "    ctypes.PyDLL(None).sleep(40)  # holds the GIL\n"
        "lapgym.compare([act], seeds=[0], jobs=2, progress=False)\n"
    )
    with subprocess.Popen([sys.executable, "-c", script], stderr=subprocess.PIPE) as parent:
        assert parent.stderr.readline() == b"busy\n"
        parent.kill()
        began = time.monotonic()
        parent.stderr.read()  # the workers share this pipe, so it ends when they all have
    assert time.monotonic() - began < 30


@pytest.mark.slow
def test_dask_gives_the_plans_of_one_process_though_workers_lack_the_module(agents, cluster):
    alone = lapgym.compare(agents, seeds="0:6")
    assert plans(lapgym.compare(agents, seeds="0:6", scheduler=cluster[0])) == plans(alone)


def test_the_benchmark_plays_on_a_cluster(cluster, monkeypatch):
    alone = lapgym.benchmark("random", "paper-50", seeds="0:3")
    monkeypatch.delattr(runner, "play_task")  # so this process can play nothing
    on_cluster = lapgym.benchmark("random", "paper-50", seeds="0:3", scheduler=cluster[0])
    assert on_cluster.score() == alone.score()


def test_a_dask_worker_lost_in_mid_run_loses_no_episode(cluster, tmp_path):
    address, workers = cluster
    agents = ["greedy", dying(on_seed=8, marker=tmp_path / "died")]
    survived = lapgym.compare(agents, seeds="0:16", scheduler=address, out=tmp_path)
    assert {worker.poll() for worker in workers} == {7, None}
    assert plans(survived) == plans(lapgym.compare(agents, seeds="0:16"))
    lines = map(json.loads, (tmp_path / "episodes.jsonl").read_text().splitlines())
    saved = sorted((line["agent"], line["scenario"], line["seed"]) for line in lines)
    assert saved == sorted(result.key for result in survived.results)


def test_a_dask_worker_with_other_rules_is_refused(cluster, monkeypatch):
    monkeypatch.setattr(on_dask, "RULES_VERSION", 99)
    with pytest.raises(lapgym.InputError, match=r"does not have lapgym .* \(rules 99\)"):
        lapgym.compare("greedy", seeds=[0], scheduler=cluster[0])
    monkeypatch.setattr(on_dask, "_check_workers", lambda _: True)  # as if it joined later
    late = lapgym.compare("greedy", seeds=[0], scheduler=cluster[0])
    assert not late.results and "(rules 99) on every worker" in late.failures[0].error


def test_a_cluster_that_loses_every_worker_is_not_waited_on_for_ever(cluster, monkeypatch):
    """It leaves the cluster with none, so it comes after the others."""
    monkeypatch.setattr(on_dask, "_POLL_SECONDS", 0.05)
    monkeypatch.setattr(on_dask, "_PATIENCE_SECONDS", 0.2)
    with (
        pytest.warns(UserWarning, match="Every Dask worker is gone"),
        pytest.raises(lapgym.LapgymError, match="lost all its workers"),
    ):
        lapgym.compare(lambda *_: os._exit(7), seeds="0:2", scheduler=cluster[0])


def test_a_scheduler_that_is_not_there_is_explained():
    dask = pytest.importorskip("dask")
    with socket.socket() as unused, dask.config.set({"distributed.comm.timeouts.connect": "0.2s"}):
        unused.bind(("127.0.0.1", 0))
        with pytest.raises(lapgym.InputError, match="Cannot reach a Dask scheduler"):
            lapgym.compare("greedy", scheduler=f"tcp://127.0.0.1:{unused.getsockname()[1]}")
