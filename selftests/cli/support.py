# SPDX-License-Identifier: GPL-2.0-only
"""What the CLI tests share."""

import contextlib
import fcntl
import json
import os
import pty
import re
import select
import shutil
import struct
import subprocess
import termios
from pathlib import Path

import pytest

import pins

ROOT = Path(__file__).resolve().parents[2]
LOCKLAB = ROOT / "build/locklab"
VM = ROOT / "scripts/vm"
SCHEMA = json.loads((ROOT / "userspace/results/result.schema.json").read_text())

# For a guest's shell: waits until the job in the background has a thread in the module.
AWAIT_WORKER = """until read -r _ _ _ _ newest </proc/loadavg &&
    grep -qsx locklab/0 $(eval echo /proc/{$!..$newest}/comm); do kill -0 $! || break; done"""


def needs_two_cpus(test):
    """Also has selftests/run keep everything else off the machine meanwhile."""
    return pytest.mark.racing(pytest.mark.skipif(len(os.sched_getaffinity(0)) < 2,
                                                 reason="a race needs two CPUs")(test))


needs_clang = pytest.mark.skipif(
    not (shutil.which("clang-19") and LOCKLAB.with_name("locklab-instrument").exists()),
    reason="this host has no Clang 19")


def sweep(cases, *usual):
    """For parametrize. Only `make test-full` has the cases that none of the `usual` words name."""
    def marked(case):
        words = re.findall(r"[\w.]+", str(case))
        return pytest.param(*case if isinstance(case, tuple) else [case],
                            marks=[] if set(usual) & set(words) else pytest.mark.full)

    return [marked(case) for case in cases]


def run(*command, **options):
    defaults = {"text": True, "timeout": 240,
                "stdin": None if "input" in options else subprocess.DEVNULL}
    return subprocess.run(command, capture_output=True, check=False, **defaults | options)


def succeed(*command, **options):
    done = run(*command, **options | {"timeout": 1200})
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def locklab(line, **options):
    return run(LOCKLAB, *line.split(), **options)


def on_a_terminal(*command, columns=80, **variables):
    """What it prints there, on both its streams."""
    screen, terminal = pty.openpty()
    fcntl.ioctl(terminal, termios.TIOCSWINSZ, struct.pack("4H", 24, columns, 0, 0))
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=terminal, stderr=terminal,
                          env=os.environ | {"TERM": "xterm", "NO_COLOR": ""} | variables):
        os.close(terminal)
        seen = b""
        with contextlib.suppress(OSError):  # as Linux ends a terminal's text
            while more := os.read(screen, 4096):
                seen += more
    os.close(screen)
    return re.sub(r".*\r\033\[K", "", seen.decode().replace("\r\n", "\n"))


def widest(text):
    return max(map(len, re.sub(r"\033\[[\d;]*[mK]", "", text).splitlines()))


def document(done, status=0, pinned=True):
    assert done.returncode == status, done.stdout + done.stderr
    whole = json.loads(done.stdout)
    if whole.get("command") == "check" and pinned:
        pins.hold_for_this_test(whole["results"])
    return whole


def results(done, status=0):
    return document(done, status)["results"]


def check(*words, status=0, pinned=True):
    """A check whose input differs from run to run cannot be pinned."""
    return document(run(LOCKLAB, "check", "--json", *words), status, pinned)["results"]


def check_text(directory, name, text, *flags, status=0):
    (directory / name).write_text(text)
    return check(directory / name, *flags, status=status)[0]


def subjects():
    return results(locklab("list --json"))


def locks_of(subject):
    """What --set lock= offers for it."""
    return [choice for each in subject["parameters"] if each["name"] == "lock"
            for choice in each["choices"]]


def read_until(screen, words):
    seen = b""
    while words not in seen:
        assert select.select([screen], [], [], 120)[0], seen
        seen += os.read(screen, 4096)
