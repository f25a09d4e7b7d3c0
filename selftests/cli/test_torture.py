# SPDX-License-Identifier: GPL-2.0-only
"""locklab torture."""

import json
import os
import shlex

import pytest

from support import LOCKLAB, ROOT, document, locklab, needs_two_cpus, run

# As on a busy host, no two threads run at once. A failure ends it, long before its time is up.
UNTIL_CAUGHT = f"--cpus {min(os.sched_getaffinity(0))} --duration 3min --watchdog 500ms".split()


@pytest.fixture(name="header_of")
def header_maker(tmp_path, monkeypatch):
    """Makes a header with some locks of narrow.hpp, under a name that a shell needs quoted."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))

    def make(*locks):
        header = tmp_path / "it's mine.hpp"
        header.write_text(f'#include "{ROOT}/selftests/cli/locks/narrow.hpp"\n'
                          + "".join(f"LOCKLAB_LOCK({each});\n" for each in locks))
        return header
    return make


def torture(*words):
    return run(LOCKLAB, "torture", *words, "--json")


def kinds(findings):
    return {each["kind"] for each in findings}


@pytest.mark.parametrize("lock, expected", [
    ("stale_value", {"stuck"}),
    ("broken_chain", {"stuck"}),
    ("early_look", {"stuck"}),
    ("racy_slow_path", {"two_holders", "lost_update", "torn_read"}),  # a round may have readers
    ("false_fifo", {"out_of_order"}),
    ("looping", {"endless_loop"}),
])
def test_a_wrong_header_is_caught_on_one_cpu(header_of, lock, expected):
    whole = document(torture(header_of(lock), *UNTIL_CAUGHT), 1)
    assert kinds(whole["failure"]["findings"]) <= expected
    assert [(each["subject"], each["warnings"]) for each in whole["results"]] == [(lock, [])]


def test_aba_is_caught_on_one_cpu():
    whole = document(torture("broken_aba", "--on", "native", *UNTIL_CAUGHT), 1)
    assert kinds(whole["failure"]["findings"]) <= {"lost_element", "doubled_element"}


@pytest.mark.parametrize("lock", ["right_futex", "for_two_only"])
def test_a_right_header_passes(header_of, lock):
    whole = document(torture(header_of(lock), *"--duration 1s --watchdog 8s --seed 1".split()))
    assert whole["environment"]["platform"] == "native"
    assert whole["failure"] is None and whole["rounds"] > 0


def test_a_header_that_crashes_gets_commands_that_repeat_it(header_of):
    first = document(torture(header_of("crashing"), "--seed", "2"), 1)
    assert kinds(first["failure"]["findings"]) == {"crash"}
    assert "--perturb " in first["failure"]["command"]

    again, alone = (document(run(LOCKLAB, *shlex.split(line)[1:], "--json"), 1)
                    for line in (first["repeat"], first["failure"]["command"]))
    assert again["failure"] == first["failure"]
    assert kinds(alone["results"][0]["findings"]) == {"crash"}


def test_a_broken_subject_that_passes_is_a_warning():
    line = "torture broken_irq_unsafe --on native --duration 1ms"  # it needs an interrupt to fail
    assert "broken_irq_unsafe: uncaught: " in locklab(line).stdout
    (result,) = document(locklab(f"{line} --json"))["results"]
    assert result["warnings"][-1].startswith("uncaught: ")


@needs_two_cpus
def test_aba_is_caught_in_the_kernel(guest):
    whole = document(guest.run("locklab torture broken_aba --duration 3min --json"), 1)
    assert kinds(whole["failure"]["findings"]) <= {"lost_element", "doubled_element"}


def test_the_kernel_measures_contention_and_warns(guest):
    line = "locklab bench broken_aba join --threads 1,2 --duration 300ms --repeat 1 --json"
    aba, alone, _, pair = json.loads(guest.run(line).stdout)["results"]
    assert aba["warnings"][-1].startswith("uncaught: ")
    assert alone["contention"]["contended"] == 0 < pair["contention"]["contended"]


@pytest.mark.slow
def test_a_failure_gives_its_seed_and_commands_that_repeat_it():
    first = document(locklab("torture xchg mcs broken_stuck --on native --json"), 1)
    assert first["failure"]["findings"][0]["kind"] == "stuck"
    assert f"--seed {first['seed']}" in first["repeat"]
    assert "--cpus " in first["failure"]["command"]

    again = document(run(LOCKLAB, *shlex.split(first["repeat"])[1:], "--json"), 1)
    assert again["failure"]["command"] == first["failure"]["command"]
    assert run(LOCKLAB, *shlex.split(first["failure"]["command"])[1:]).returncode == 1


def test_natively_it_leaves_broken_subjects_out():
    whole = document(locklab("torture --on native --duration 1s --json"))
    assert whole["failure"] is None and whole["rounds"] == sum(
        each["rounds"] for each in whole["results"])
    assert not any(each["subject"].startswith("broken_") for each in whole["results"])


@needs_two_cpus
def test_in_the_kernel_with_churn_and_hotplug(guest):
    whole = document(guest.run("locklab torture --duration 2s --seed 2 --hotplug --json"))
    assert whole["failure"] is None
    assert whole["hotplugs"] > 0 and whole["stopped_early"] > 0
    assert guest.run("cat /sys/devices/system/cpu/online").stdout == "0-1\n"
