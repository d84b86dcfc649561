"""The command as a whole: help, exit codes, warnings and pipes."""

import io
import os
import subprocess
import sys
import warnings

import numpy as np
import pytest

import lapgym
from lapgym.cli import listing
from lapgym.cli.main import main

COMMAND = [sys.executable, "-m", "lapgym"]


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["--version"], 0, f"lapgym {lapgym.__version__}"),
        (["--help"], 0, "run"),
        (["run", "--help"], 0, "--agent"),
        (["list", "--help"], 0, "scenarios"),
        ([], 2, "COMMAND"),
        (["run", "--seed", "seven"], 2, "--seed"),
        (["run", "--solver", "cplex"], 2, "milp"),
    ],
)
def test_help_and_usage(capsys, arguments, status, words):
    with pytest.raises(SystemExit) as stop:
        main(arguments)
    assert stop.value.code == status
    assert words in capsys.readouterr()[bool(status)]


def test_bad_input_exits_non_zero_with_one_line_and_no_traceback():
    done = subprocess.run([*COMMAND, "list", "cities"], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)


def test_a_reader_that_closes_the_pipe_causes_no_traceback():
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*COMMAND, "list", "ids"], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
@pytest.mark.parametrize(
    ("words", "error"),
    [
        ("list ids >/dev/full", "No space left on device"),
        ("--help >/dev/full", "No space left on device"),
        ("list ids >&-", "it is closed"),
        ("list cities 2>/dev/full", None),
        ("list cities 2>&-", None),
    ],
)
def test_a_full_or_closed_stream_causes_no_traceback(words, error):
    shell = ["sh", "-c", f'"$@" {words}', "sh", *COMMAND]
    done = subprocess.run(shell, capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", bool(error))
    assert not error or f"Cannot write to standard output: {error}" in done.stderr


def test_a_name_that_the_terminal_cannot_encode_is_escaped(monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "ascii"))
    monkeypatch.setattr(listing, "execute", lambda _: print("Z\xfcrich", end="") or 0)
    assert main(["list"]) == 0
    assert sys.stdout.buffer.getvalue() == rb"Z\xfcrich"


def test_running_out_of_memory_is_one_line(capsys, monkeypatch):
    monkeypatch.setattr(listing, "execute", lambda _: np.empty(2**58))
    assert main(["list"]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith("lapgym: error: Out of memory (Unable to allocate")


def test_an_interrupt_is_one_line(capsys, monkeypatch):
    def interrupted(args):
        raise KeyboardInterrupt

    monkeypatch.setattr(listing, "execute", interrupted)
    assert main(["list"]) == 130
    assert capsys.readouterr().err == "lapgym: interrupted\n"


@pytest.mark.filterwarnings("default")
def test_a_warning_is_one_line(capsys, monkeypatch):
    monkeypatch.setattr(listing, "execute", lambda _: warnings.warn("Careful.", stacklevel=1) or 0)
    assert main(["list"]) == 0
    assert capsys.readouterr().err == "lapgym: warning: Careful.\n"
