# SPDX-License-Identifier: GPL-2.0-only
"""`locklab trace`, and other tracers on the same events, in a guest."""

import json
import re
from collections import Counter

import pytest

from support import AWAIT_WORKER, document, needs_two_cpus

TRACING = "/sys/kernel/tracing"
STATE = f"cd {TRACING}; ls instances; cat set_event current_tracer tracing_on trace_clock"
BENCH = "bench ticket mcs --duration 30ms --repeat 1 --hold 100us --irq softirq,hardirq"


@needs_two_cpus
def test_a_bench_is_summarised_and_saved_as_a_timeline(guest):
    whole = document(guest.run(f"locklab trace --json -o timeline.json -- {BENCH}"))
    events = json.loads((guest.directory / "timeline.json").read_text())["traceEvents"]
    spans = Counter(event["name"] for event in events if event["ph"] == "X")
    tracks = {event["args"]["name"] for event in events if event["name"] == "thread_name"}

    assert whole["lost_events"] == 0
    locks = {lock["lock"]: lock for lock in whole["results"]}
    for run in whole["traced"]["results"]:
        lock = locks[run["subject"]]
        assert lock["acquires"] == lock["releases"] == run["operations"]
        assert spans[f"hold {run['subject']}"] == lock["hold_ns"]["samples"] == run["operations"]
        assert spans[f"wait {run['subject']}"] == lock["wait_ns"]["samples"] == lock["contends"]
        assert all({pair["waiter"], pair["holder"]} <= tracks for pair in lock["behind"])
    longest = max(lock["hold_ns"]["max"] for lock in locks.values())
    assert whole["interrupts_off"][0]["duration_ns"] >= longest


def test_each_requests_events_are_in_order_and_in_context_for_trace_cmd_too(guest):
    done = guest.run("""trace-cmd record -C mono -e locklab -o /tmp/trace.dat -- sh -c \
        'locklab trace --json -- queue --via uring --requests 200 --threads 2 >ours.json' >&2
        trace-cmd report -l /tmp/trace.dat""")
    ours = json.loads((guest.directory / "ours.json").read_text())
    assert ours["requests"] == {"submitted": 200, "interrupted": 200, "completed": 200}
    assert done.stdout.count(" locklab_") == ours["events"]
    assert done.stdout.count("locklab_acquire:") == ours["results"][0]["acquires"]

    lives = {}
    for context, event, sequence in re.findall(
            r"\d+[a-zA-Z.].([hHs.])\S* +[\d.]+: locklab_(\w+): +sequence=(\d+)", done.stdout):
        lives.setdefault(int(sequence), []).append((event, context.lower()))
    assert lives == {n: [("submit", "."), ("interrupt", "h"), ("complete", "s")]
                     for n in range(200)}


def test_a_full_buffer_is_told(guest):
    """How soon it fills depends on the guest's speed."""
    for length in ("500ms", "2s", "8s"):
        done = guest.run(f"locklab trace --buffer 1 -- bench xchg --duration {length} --repeat 1")
        assert done.returncode == 0
        if lost := re.search(r"events, [1-9]\d* lost", done.stdout):
            break
    assert lost, done.stdout


def test_the_commands_exit_code_is_kept(guest):
    assert guest.run("locklab trace -- bench broken_stuck --watchdog 10ms").returncode == 1


@pytest.mark.parametrize("ending", ["kill -INT $!",
                                    "kill -KILL $!; wait; locklab trace -- explain"])
def test_the_systems_tracing_is_left_as_it_was(guest, ending):
    before = guest.run(STATE).stdout
    guest.run(f"""locklab trace -- bench mcs --threads 1 --duration 1h --think 1ms &
        {AWAIT_WORKER}; {ending}; wait""")
    assert guest.run(STATE).stdout == before
    # It reads "7 (expanded: 1408)" until it is first used.
    assert int(re.findall(r"\d+", guest.run(f"cat {TRACING}/buffer_size_kb").stdout)[-1]) > 1000


def test_function_graph_runs_over_the_module(guest):
    done = guest.run(f"""cd {TRACING}
        echo ':mod:locklab' >set_ftrace_filter; echo function_graph >current_tracer
        locklab bench adaptive --duration 20ms --repeat 1 --irq softirq,hardirq >&2 &&
            locklab queue --via uring --requests 20 >&2; status=$?
        tail -n 3000 trace; echo nop >current_tracer; echo >set_ftrace_filter; exit $status""")
    assert done.returncode == 0, done.stderr
    assert "locklab_irq_save" in done.stdout and "_ZN" in done.stdout


@needs_two_cpus
def test_the_kernels_contention_events_fire_where_they_are_exported(guest):
    if guest.kernel == "6.1":
        pytest.skip("Linux 6.1 does not export contention_begin")
    done = guest.run(f"""mkdir {TRACING}/instances/t; cd {TRACING}/instances/t
        echo contention_begin contention_end locklab_contend >set_event
        locklab bench ticket --duration 100ms --repeat 1 --hold 1ms >&2
        echo 0 >tracing_on  # under lockdep, reading the trace would add to it for ever
        grep locklab/ trace; cd /; rmdir {TRACING}/instances/t""")
    contends = done.stdout.count("locklab_contend:")
    begins = Counter(re.findall(r"contention_begin: (\w+) \(flags=SPIN\)", done.stdout))
    ((address, count),) = begins.most_common(1)
    assert count == contends == done.stdout.count(f"contention_end: {address}")
