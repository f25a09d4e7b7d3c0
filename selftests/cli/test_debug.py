# SPDX-License-Identifier: GPL-2.0-only
"""The debug kernel's detectors see into the module. Each control is a fault on purpose."""

from support import ROOT, VM, run


def test_lockdep_sees_the_checking_locks_and_kmemleak_a_leak(tmp_path):
    done = run(VM, "--kernel", "debug", "--", "sh", "-c", f"""
        insmod {ROOT}/build/guests/debug/modules/test_locks.ko leak=1 && rmmod test_locks
        wrong_order="locklab bench broken_bank_order --threads 1 --set lock=checked --repeat 1"
        $wrong_order >/dev/null; grep debug_locks: /proc/lockdep_stats
        echo 1 >/sys/module/locklab/parameters/lockdep_sees_misuse
        $wrong_order >/dev/null; grep debug_locks: /proc/lockdep_stats""", cwd=tmp_path)
    assert done.returncode == 125
    assert done.stdout.split() == ["debug_locks:", "1", "debug_locks:", "0"]
    for words in ("possible circular locking", "locklab_checked", "kmemleak: unreferenced object"):
        assert words in done.stderr


def test_the_cxx_core_is_instrumented():
    needs = run("nm", "-u", ROOT / "build/kernel/debug/module/core/kinds/set/subjects.o").stdout
    assert "__asan_report_load8" in needs and "__ubsan_handle" in needs


def test_locktorture_gives_the_same_verdicts():
    done = run(ROOT / "benchmarks/locktorture", "1")
    assert done.returncode == 0, done.stdout + done.stderr
    assert "The verdicts agree" in done.stdout
