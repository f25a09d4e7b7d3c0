# SPDX-License-Identifier: GPL-2.0-only
"""The CLI against the module, in a guest with two CPUs."""

import json
import re

import pytest

from support import AWAIT_WORKER, ROOT, document, locklab, needs_two_cpus, results, run

# Starts a long run in the background, and waits for its thread.
LONG_RUN = f"""
    locklab bench ticket --threads 1 --duration 1h --irq softirq,hardirq >/dev/null &
    {AWAIT_WORKER}
"""


def bench_until_busy(guest, script):
    """A guest that shares its cores can stand still for all of a brief run, so those get longer."""
    for duration in ("100ms", "1s", "10s"):
        flags = f"--duration {duration} --repeat 1 --json"
        measured = results(guest.run(script.replace("$BRIEFLY", flags)))
        if all(each["operations"] >= 50 for each in measured):
            return measured
    pytest.fail(f"next to nothing was done: {measured}")


@needs_two_cpus
@pytest.mark.parametrize("via", ["kthread", "ioctl", "uring"])
def test_bench_reports_each_context(guest, via):
    whole = document(guest.run(f"locklab bench adaptive stack_hazard linux_raw_spinlock --via {via}"
                               " --irq softirq,hardirq --repeat 1 --json"))
    assert whole["environment"]["platform"] == "kernel"
    [kvm] = (each for each in json.loads(locklab("doctor --json").stdout)["results"]
             if each["check"] == "kvm")
    assert whole["environment"]["emulated"] == (kvm["status"] != "ok" or guest.kernel == "arm64")
    for result in whole["results"]:
        assert result["violations"] == 0
        assert [thread["cpu"] for thread in result["per_thread"]] == [0, 1]
        assert list(result["contexts"]) == ["task", "softirq", "hardirq"]
        assert all(part["wait_ns"]["max"] > 0 for part in result["contexts"].values())
        assert [part["threaded"] for part in result["contexts"].values()] == [
            True, guest.kernel == "rt", False]
    assert (whole["environment"]["preemption"] == "rt") == (guest.kernel == "rt")


def test_llsc_runs_on_arm64_alone(guest):
    if guest.kernel == "arm64":
        [measured] = bench_until_busy(guest, "locklab bench llsc --irq hardirq $BRIEFLY")
        assert measured["violations"] == 0
    else:
        done = guest.run("locklab bench llsc")
        assert done.returncode == 3 and "needs an arm64" in done.stderr


@pytest.mark.parametrize("via", ["kthread", "ioctl", "uring"])
def test_subjects_that_sleep_report_their_switches(guest, via):
    for result in bench_until_busy(guest, "locklab bench park_mutex bounded_buffer "
                                   f"--via {via} --threads 4 --hold 20us $BRIEFLY"):
        assert result["violations"] == 0
        assert result["context_switches_per_operation"] > 0 < result["cpu_ns_per_operation"]


@needs_two_cpus
@pytest.mark.parametrize("name", (ROOT / "selftests/kernel/racing").read_text().split())
def test_a_kselftest_that_needs_both_cpus_at_once(guest, name):
    build = ROOT / ("build/arm64" if guest.kernel == "arm64" else "build")
    done = guest.run(f"{build}/selftests/subjects_test -t {name}")
    assert done.returncode == 0 and "pass:1 fail:0" in done.stdout, done.stdout


@needs_two_cpus
def test_a_broken_lock_is_caught_through_ioctls_too(guest):
    (result,) = results(guest.run("locklab bench none --via ioctl --hold 5us --json"), status=1)
    assert result["violations"] > 0


@pytest.mark.parametrize("signal, status", [("INT", 130), ("KILL", 137)])
def test_a_signal_ends_the_run_and_frees_the_module(guest, signal, status):
    done = guest.run(f"""{LONG_RUN}
        rmmod locklab 2>/dev/null && echo unloaded while open
        kill -{signal} $!; wait $!; echo $?
        rmmod locklab && insmod "$LOCKLAB_MODULE" """)
    assert (done.returncode, done.stdout) == (0, f"{status}\n")


def test_a_second_client_is_told_busy(guest):
    done = guest.run(f"{LONG_RUN} locklab queue; echo $?; kill $!; wait")
    assert done.stdout == "3\n"
    assert "busy" in done.stderr


def test_an_offline_cpu_is_left_out(guest):
    def offline(command):
        return guest.run(f"""cpu=/sys/devices/system/cpu/cpu1/online
            echo 0 >$cpu; {command}; status=$?; echo 1 >$cpu; exit $status""")

    (result,) = results(offline("locklab bench mcs --threads 2 --repeat 1 --json"))
    assert [thread["cpu"] for thread in result["per_thread"]] == [0, 0]
    assert "CPU 1 is offline" in offline("locklab bench mcs --cpus 1").stderr


def test_the_callers_cpuset_is_respected(guest):
    (result,) = results(guest.run("""set -e; cd /sys/fs/cgroup
        echo +cpuset >cgroup.subtree_control; mkdir -p one
        echo 1 >one/cpuset.cpus; echo $$ >one/cgroup.procs
        locklab bench mcs --threads 2 --repeat 1 --json
        echo $$ >cgroup.procs; rmdir one"""))
    assert [thread["cpu"] for thread in result["per_thread"]] == [1, 1]


def test_make_locks_builds_a_header_into_the_module(guest):
    lock, queue = bench_until_busy(guest, f"""
        rmmod locklab && insmod {ROOT}/build/guests/{guest.kernel}/locklab.ko &&
            locklab bench my_lock my_queue --irq hardirq $BRIEFLY
        status=$?; rmmod locklab; insmod $LOCKLAB_MODULE; exit $status""")
    assert "hardirq" in lock["contexts"] and "hardirq" in queue["contexts"]


def test_a_lock_in_another_module_is_a_subject_and_stays_for_its_run(guest):
    assert guest.run(f"insmod {ROOT}/build/guests/{guest.kernel}/c_lock/c_lock.ko").returncode == 0
    [measured] = bench_until_busy(guest, "locklab bench c_lock --irq hardirq $BRIEFLY")
    assert measured["violations"] == 0

    done = guest.run("""
        locklab bench c_lock --threads 1 --duration 1min >/dev/null &
        until [ "$(cat /sys/module/c_lock/refcnt)" = 1 ]; do sleep 0.01; done
        rmmod c_lock; rmmod locklab
        kill $!; wait; rmmod c_lock && locklab list c_lock""")
    assert done.stderr.count("is in use") == 2 and "no subject called 'c_lock'" in done.stderr


def test_registered_locks_get_nodes_and_the_watchdog_and_may_sleep(guest):
    measured = results(guest.run(f"""
        insmod {ROOT}/build/guests/{guest.kernel}/modules/test_locks.ko &&
            locklab bench c_numbered c_sleeping c_stuck c_atomic_wait --duration 20ms \
                --watchdog 400ms --repeat 1 --json
        status=$?; rmmod test_locks; exit $status"""), 1)
    assert [[found["kind"] for found in each["findings"]] for each in measured] == [
        [], [], ["stuck"], ["stuck"]]


def test_a_registered_lock_may_have_readers_and_a_try_lock(guest):
    [measured] = bench_until_busy(guest, f"""
        insmod {ROOT}/build/guests/{guest.kernel}/modules/test_locks.ko &&
            locklab bench c_rwlock --irq hardirq --set writes=300,tries=500 $BRIEFLY
        status=$?; rmmod test_locks; exit $status""")
    assert measured["readers"]["operations"] > measured["writers"]["operations"] > 0
    assert "refused" in measured["metrics"]


@pytest.mark.parametrize("words", [
    "broken_bank_order --set lock=checked,accounts=2",
    "broken_irq_unsafe --set lock=checked --irq hardirq --hold 50us"])
def test_a_checked_locks_report_has_the_holders_stack(guest, words):
    done = guest.run(f"""before=$(dmesg | wc -l)
        locklab bench {words} --threads 1 --repeat 1; dmesg | tail -n +$((before + 1))""")
    story, _, stack = done.stdout.partition("its holder took it at:")
    assert "dmesg has the holder's stack" in story
    assert re.search(r"_workload.*\n(.*\n)*.* kthread\+", stack), stack


def test_a_registered_lock_may_have_the_name_of_a_structures_choice(guest):
    results(guest.run(f"""
        insmod {ROOT}/build/guests/{guest.kernel}/modules/test_locks.ko &&
            locklab bench checked bank_ordered --set lock=checked --duration 20ms --json
        status=$?; rmmod test_locks; exit $status"""))


def test_the_guest_keeps_time_more_finely_than_in_jiffies(guest):
    done = guest.run("cat /sys/devices/system/clocksource/clocksource0/current_clocksource")
    assert done.returncode == 0 and "jiffies" not in done.stdout


def test_a_structure_has_one_loop_for_all_the_locks_of_a_family(guest):
    symbols = run("nm", "--demangle", ROOT / f"build/kernel/{guest.kernel}/locklab.ko").stdout
    assert len(re.findall(r" t \S+::measured<.*locked_stack.*::untimed_steps\(.*\)$", symbols,
                          re.M)) == 1


def test_the_module_has_no_virtual_functions_for_fineibt_to_fault_on(guest):
    symbols = run("nm", ROOT / f"build/kernel/{guest.kernel}/locklab.ko").stdout
    assert " _ZN7locklab" in symbols and " _ZTV" not in symbols


def test_each_locks_loop_starts_a_page_so_that_qemu_runs_all_alike(guest):
    symbols = run("nm", ROOT / f"build/kernel/{guest.kernel}/locklab.ko").stdout
    if "__cfi_" in symbols:
        pytest.skip("kCFI allows no padding before a function")
    loops = re.findall(r"^(\w+) t _ZN7locklab9on_kernel8measured\w+18exclusion_workload"
                       r"\w+13untimed_steps\w+$", symbols, re.M)
    offsets = [int(start, 16) % 4096 for start in loops]
    assert len(offsets) > 20 and max(offsets) < 64
