# SPDX-License-Identifier: GPL-2.0-only
"""locklab torture."""

import shlex

from support import LOCKLAB, document, locklab, needs_two_cpus, run


def test_a_failure_gives_its_seed_and_commands_that_repeat_it():
    first = document(locklab("torture xchg mcs broken_stuck --on native --watchdog 50ms --json"), 1)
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
