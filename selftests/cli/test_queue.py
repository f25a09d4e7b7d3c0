# SPDX-License-Identifier: GPL-2.0-only
"""`locklab queue`, in a guest."""

import json

import pytest

from support import locklab, results

STAGES = ["lock_wait", "queued", "in_service", "interrupt_to_softirq", "softirq_to_userspace"]

each_way = pytest.mark.parametrize("via", ["ioctl", "uring"])


@each_way
def test_every_request_is_accounted_for_though_the_queue_pushes_back(guest, via):
    (result,) = results(guest.run(
        f"locklab queue --via {via} --threads 4 --requests 2001 --depth 2 --service 50us --json"))
    assert (result["submitted"], result["completed"]) == (2001, 2001)
    assert (result["lost"], result["duplicated"], result["out_of_order"]) == (0, 0, 0)
    assert 0 < result["requests_per_second"] <= 20_000
    assert list(result["stages_ns"]) == STAGES
    assert all(stage["samples"] == 2001 for stage in result["stages_ns"].values())
    assert 48_000 <= result["stages_ns"]["in_service"]["p50"] <= result["latency_ns"]["p50"]


def test_lists_sweep(guest):
    swept = results(guest.run("locklab queue --via uring --requests 20 --lock ticket,mcs "
                              "--depth 1,4 --threads 1,2 --service 0,1us --json"))
    assert len({(r["lock"], r["depth"], r["threads"], r["service_ns"]) for r in swept}) == 16
    assert all(result["completed"] == 20 for result in swept)


@each_way
def test_a_rate_paces_requests_and_counts_the_backlog(guest, via):
    paced, flooded = results(guest.run(
        f"locklab queue --via {via} --requests 100 --depth 1 --service 1ms "
        "--rate 300,1000000 --json"))
    assert paced["duration_ns"] >= 99 / 300 * 1e9
    # All were due within 0.1 ms, and the last was served after 100 ms.
    assert flooded["latency_ns"]["max"] >= 99_000_000


def test_repeats_give_a_median_and_an_interval_that_compare_uses(guest):
    done = guest.run("locklab queue --requests 50 --repeat 3 -o queue.json")
    assert done.returncode == 0 and "+/-" in done.stdout
    (result,) = json.loads((guest.directory / "queue.json").read_text())["results"]
    rates = sorted(each["requests_per_second"] for each in result["repeats"])
    interval = result["requests_per_second_interval"]
    assert interval["low"] <= result["requests_per_second"] == rates[1] <= interval["high"]
    (compared,) = results(locklab("compare queue.json queue.json --json", cwd=guest.directory))
    assert compared["interval"]["low"] <= 1 <= compared["interval"]["high"]


def test_a_bad_lock_is_named_before_anything_runs(guest):
    done = guest.run("locklab queue --lock ticket,none --service 1s")
    assert (done.returncode, done.stdout) == (2, "")
    assert "none" in done.stderr and "adaptive" in done.stderr


@each_way
def test_ctrl_c_loses_nothing(guest, via):
    done = guest.run(f"""locklab queue --via {via} --threads 4 --service 300ms --json &
        until [ "$(ls /proc/$!/task | wc -l)" -ge 5 ]; do :; done
        kill -INT $!; wait $!""")
    (result,) = results(done, status=130)
    assert result["lost"] == 0 and result["submitted"] == result["completed"] < 100
    assert "depth 64 was lowered to 6" in done.stderr


def test_where_io_uring_is_disabled_ioctls_still_work(guest):
    switch = "/proc/sys/kernel/io_uring_disabled"
    if guest.run(f"test -e {switch}").returncode:
        pytest.skip("this kernel has no switch for io_uring")
    done = guest.run(f"""echo 2 >{switch}
        for command in "queue --via uring" "bench xchg --via uring" "queue --requests 10"; do
            locklab $command >/dev/null; echo $?
        done; echo 0 >{switch}""")
    assert done.stdout.split() == ["3", "3", "0"]
    assert done.stderr.count("io_uring is disabled") == 2
