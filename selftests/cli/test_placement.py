# SPDX-License-Identifier: GPL-2.0-only
"""The module keeps to the CPUs of a run, and to their memory."""

import re

import pytest

from support import VM, results, run

FENCING = "locklab bench rcu_epoch --set writes=500,batch=1 --threads 2 --repeat 1 --json"


def calls_to_cpu_1(guest, flags):
    """The interrupts by which other CPUs had it call a function, and the heavy fences made."""
    done = guest.run(f"""calls() {{ grep 'Function call' /proc/interrupts >&2; }}
        taskset -p 1 $$ >/dev/null; calls; taskset 3 {FENCING} --duration 1s {flags}; calls""")
    [measured] = results(done)
    before, after = map(int, re.findall(r"(\d+) +Function call", done.stderr))
    return after - before, measured["metrics"]["writes"]


@pytest.mark.parametrize("via", ["kthread", "ioctl"])
def test_a_heavy_fence_interrupts_no_cpu_outside_the_run(guest, via):
    """Starting a program wakes tasks on that CPU in the same way, so the count is not quite 0."""
    calls, fences = calls_to_cpu_1(guest, f"--cpus 0 --via {via}")
    assert calls < 300 < fences


def test_but_it_does_interrupt_those_inside(guest):
    calls, fences = calls_to_cpu_1(guest, "--cpus 0,1")
    assert calls > fences / 4 > 0


def test_a_contenders_memory_is_asked_of_its_own_node(guest, tmp_path):
    """With --via ioctl there is no kthread, whose own memory would be counted too."""
    if guest.kernel in ("debug", "clang", "arm64"):
        pytest.skip("this guest is not told of NUMA nodes")
    done = run(VM, "--kernel", guest.kernel, "--numa", "--tracing", "--", "sh", "-c", """
        cd /sys/kernel/tracing; echo 'node >= 0' >events/kmem/kmalloc/filter
        echo 1 >events/kmem/kmalloc/enable
        for cpus in 0 1; do
            echo >trace
            locklab bench mcs --via ioctl --threads 40 --cpus $cpus --duration 1ms --repeat 1 >&2
            grep -o 'node=[0-9]*' trace | tr '\n' ' '; echo
        done""", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    nodes = [re.findall(r"\d+", line) for line in done.stdout.splitlines()]
    assert nodes[0].count("0") >= 80 > nodes[0].count("1")
    assert nodes[1].count("1") >= 80 > nodes[1].count("0")


def test_a_thousand_sleepers_do_not_keep_waking(guest):
    """Were each to ask the watchdog every 25 ms, they would switch 40 times a second."""
    [measured] = results(guest.run("locklab bench semaphore --set permits=1 --threads 1024 "
                                   "--hold 1ms --duration 2s --repeat 1 --json"))
    switches = sum(each["context_switches"] for each in measured["per_thread"])
    assert switches / 1024 < 20 * measured["duration_ns"] / 1e9
