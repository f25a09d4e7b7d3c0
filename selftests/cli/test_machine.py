# SPDX-License-Identifier: GPL-2.0-only
"""A run keeps a real machine's rules: its CPUs, its detectors, its freezers and its atomics."""

import json
import os
import re
import signal
import subprocess
import time
from pathlib import Path

import pytest

from support import (AWAIT_WORKER, LOCKLAB, ROOT, document, needs_two_cpus, results, run,
                     succeed)

# For a guest's shell: waits until the job in the background has a thread asleep in the module.
AWAIT_SLEEPER = """while kill -0 $! && ! cat /proc/$!/task/*/stat | grep -q ') I '; do :; done"""


def places(result):
    return [(thread["cpu"], thread["strays"]) for thread in result["per_thread"]]


@pytest.mark.parametrize("via", ["kthread", "ioctl", "uring"])
def test_threads_stay_on_their_cpu_though_another_is_idle(guest, via):
    for result in results(guest.run(f"taskset -c 0 locklab bench ticket futex_mutex --via {via} "
                                    "--threads 2 --hold 20us --repeat 1 --json")):
        assert places(result) == [(0, 0), (0, 0)]


def test_a_new_cpuset_partition_leaves_a_run_pinned(guest):
    done = guest.run(f"""
        locklab bench ticket --cpus 0 --duration 1h >/dev/null &
        {AWAIT_WORKER}
        cd /sys/fs/cgroup; echo +cpuset >cgroup.subtree_control; mkdir apart
        echo 1 >apart/cpuset.cpus; echo root >apart/cpuset.cpus.partition
        cat apart/cpuset.cpus.partition
        echo member >apart/cpuset.cpus.partition; rmdir apart
        grep Cpus_allowed_list /proc/$(pgrep -x locklab/0)/status
        kill $!; wait""")
    assert done.stdout.split() == ["root", "Cpus_allowed_list:", "0"], done.stderr


def test_a_thread_that_hotplug_moves_is_warned_of(guest):
    (result,) = results(guest.run(f"""cpu=/sys/devices/system/cpu/cpu1/online
        for duration in 1s 10s; do
            locklab bench ticket --cpus 1 --duration $duration --repeat 1 --json >moved &
            {AWAIT_WORKER}
            echo 0 >$cpu; pgrep -x locklab/0 >/dev/null; in_time=$?; wait; echo 1 >$cpu
            [ $in_time != 0 ] || break
        done; cat moved"""))
    assert result["per_thread"][0]["cpu"] == 0 < result["per_thread"][0]["strays"]
    assert result["warnings"][0].startswith("moved: 1 of 1 threads")


def start_native(line):
    """Returns the running CLI and its workers, once those are busy."""
    cli = subprocess.Popen([LOCKLAB, *line.split(), "--on", "native", "--repeat", "1", "--json"],
                           stdout=subprocess.PIPE)
    while int(Path(f"/proc/{cli.pid}/stat").read_text().split()[13]) < 10:
        assert cli.poll() is None
    return cli, [int(task) for task in os.listdir(f"/proc/{cli.pid}/task") if int(task) != cli.pid]


@pytest.mark.skipif(len(os.sched_getaffinity(0)) < 2, reason="a move needs two CPUs")
def test_a_native_thread_that_is_moved_is_warned_of():
    own, other = sorted(os.sched_getaffinity(0))[:2]
    cli, [worker] = start_native(f"bench ticket --cpus {own} --duration 2s")
    os.sched_setaffinity(worker, [other])
    (result,) = json.loads(cli.communicate()[0])["results"]
    assert result["per_thread"][0]["cpu"] == other
    assert result["warnings"][0].startswith("moved:")


def test_a_stopped_native_run_is_warned_of_and_not_blamed():
    cli, _ = start_native("bench bounded_buffer --threads 4 --duration 3s --watchdog 500ms")
    cli.send_signal(signal.SIGSTOP)
    time.sleep(1)  # the length of the stop, which must outlast the watchdog
    cli.send_signal(signal.SIGCONT)
    (result,) = json.loads(cli.communicate()[0])["results"]
    assert result["violations"] == 0
    assert any("was stopped" in each for each in result["warnings"])


@needs_two_cpus
@pytest.mark.parametrize("via, stop, resume", [
    ("ioctl", "kill -STOP $!", "kill -CONT $!"),
    ("uring", "echo 1 >cold/cgroup.freeze", "echo 0 >cold/cgroup.freeze")], ids=["stop", "freeze"])
def test_a_client_that_cannot_run_is_not_blamed(guest, via, stop, resume):
    (result,) = results(guest.run(f"""cd /sys/fs/cgroup; mkdir -p cold
        locklab bench bounded_buffer --threads 8 --set slots=1 --via {via} --duration 4s \\
            --watchdog 1s --repeat 1 --json &
        echo $! >cold/cgroup.procs
        {AWAIT_SLEEPER}
        {stop}; sleep 1.6; {resume}; wait $!"""))
    assert any("was stopped" in each for each in result["warnings"])


@needs_two_cpus
def test_a_client_whose_thread_waits_for_a_stopped_one_comes_to_a_stop_too(guest):
    """Or Ctrl-Z would give no prompt."""
    done = guest.run(f"""
        locklab bench bounded_buffer --threads 8 --set slots=1 --via ioctl --duration 1h &
        {AWAIT_SLEEPER}
        kill -STOP $!
        while cut -d ' ' -f 3 /proc/$!/task/*/stat | grep -qv T; do sleep 0.1; done
        kill -KILL $!; wait""")
    assert done.returncode == 0


def test_a_suspend_is_not_held_up_and_the_run_is_made_again(guest):
    if guest.run("test -e /sys/power/pm_test").returncode != 0:
        pytest.skip("this kernel cannot rehearse a suspend")
    # The shell competes with the run for the CPUs, so a short run may end before the suspend.
    for seconds in (3, 12, 48):
        (result,) = results(guest.run(f"""
            echo freezer >/sys/power/pm_test; echo 0 >/sys/module/suspend/parameters/pm_test_delay
            locklab bench bounded_buffer --via ioctl --set slots=1 --duration {seconds}s \\
                --repeat 1 --json &
            {AWAIT_SLEEPER}
            echo freeze >/sys/power/state && wait $!"""))
        was_suspended = any("suspended" in each for each in result["warnings"])
        if was_suspended:
            break
    assert was_suspended and result["duration_ns"] >= seconds * 1e9


def test_a_run_does_not_hold_up_tasks_rcu(guest):
    """Freeing a tracer's trampoline waits for a grace period. Nothing here calls the function."""
    done = guest.run(f"""set -e; tracer=/sys/kernel/tracing/instances/rcu; mkdir $tracer
        echo locklab_probe >$tracer/set_ftrace_filter; echo function >$tracer/current_tracer
        locklab bench ticket --threads 1 --duration 1min --repeat 1 >/dev/null &
        {AWAIT_WORKER}
        echo nop >$tracer/current_tracer; rmdir $tracer
        pgrep -cx locklab/0; kill $!; wait""")
    assert done.stdout == "1\n", done.stderr


def test_the_waits_of_one_operation_share_one_limit(guest):
    (result,) = results(guest.run(f"""
        insmod {ROOT}/build/guests/{guest.kernel}/modules/test_locks.ko &&
            locklab bench c_many_waits --threads 1 --watchdog 8s --repeat 1 --json
        status=$?; rmmod test_locks; exit $status"""), 1)
    waited = re.search(r"after (\d+) ms", result["findings"][0]["first"])
    assert int(waited[1]) < 3000


@needs_two_cpus
def test_the_kernels_spinlock_is_the_queued_one(guest):
    line = "locklab bench linux_raw_spinlock --threads 2 --repeat 5"
    whole = document(guest.run(f"{line} --json"))
    if not whole["environment"]["emulated"]:
        assert whole["environment"]["spinlock"] in ("native", "paravirtual")
        return
    assert whole["environment"]["spinlock"] == "native"
    assert "variant" not in guest.run(f"{line} --duration 1ms").stdout
    # A peer is counted from the request, and lockdep works between that and the queue. The rival
    # may then pass in half of the waits, but only once or twice: test-and-set lets it do more.
    overtaken = [each["overtaken"] for each in whole["results"][0]["repeats"]]
    assert min(each["p99"] for each in overtaken) <= 2
    assert guest.kernel == "debug" or min(each["share"] for each in overtaken) < 0.1


def test_on_arm64_only_llsc_has_a_loop_of_its_own(guest):
    if guest.kernel != "arm64":
        pytest.skip("LSE is arm64's")

    def code_of(*patterns):
        objects = [path for pattern in patterns
                   for path in (ROOT / "build/kernel/arm64/module").glob(pattern)]
        return succeed("aarch64-linux-gnu-objdump", "--disassemble", *objects)

    linking = [function.partition("\n")[0] for function in code_of("core/**/*.o").split("\n\n")
               if re.search(r"\tlda?x[rp]", function)]
    assert linking and all("llsc" in name for name in linking)
    assert {"swpa", "casa", "ldaddal", "caspal"} <= set(code_of("glue/arm64_atomics.o").split())


@pytest.mark.full
def test_the_kernels_compiler_plugins_are_kept_from_the_c_plus_plus(tmp_path):
    """A plugin that is not there fails any compilation that is given it."""
    succeed("cp", "-rs", *(ROOT / part for part in ("Kbuild", "module", "uapi")), tmp_path)
    make = ["make", "-C", succeed(ROOT / "scripts/fetch", "default").strip(), f"M={tmp_path}",
            "CFLAGS_MODULE=-fplugin=absent.so -fplugin-arg-absent-seed=1"]
    succeed(*make, "module/core/locklab/sleep.o")
    assert "absent.so" in run(*make, "module/glue/stopped.o").stderr
