# SPDX-License-Identifier: GPL-2.0-only
"""What the CLI tests share."""

import json
import os
import select
import subprocess
from pathlib import Path

import pytest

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


def document(done, status=0):
    assert done.returncode == status, done.stdout + done.stderr
    return json.loads(done.stdout)


def results(done, status=0):
    return document(done, status)["results"]


def check(*words, status=0):
    return results(run(LOCKLAB, "check", *words, "--json"), status)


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
