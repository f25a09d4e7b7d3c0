# SPDX-License-Identifier: GPL-2.0-only
"""scripts/vm, and the demo that uses it."""

import json
import os
import pty
import random
import shutil
import subprocess
from pathlib import Path

import pytest

from support import ROOT, VM, read_until, run, sweep


def test_streams_arguments_and_exit_code_pass_unaltered(tmp_path):
    data = random.Random(1).randbytes(1 << 20)
    odd = "a 'b' \"c\" $d\n\\é"
    done = run(VM, "--", "sh", "-c", 'cat; printf %s "$1" >/dev/stderr; sleep 999 & exit 42',
               "sh", odd, input=data, text=False, cwd=tmp_path)
    assert (done.returncode, done.stderr.decode()) == (42, odd)
    assert done.stdout == data


@pytest.mark.parametrize("place", [0, pytest.param(-1, marks=pytest.mark.full)],
                         ids=["first kernel", "last kernel"])
def test_the_guest_is_as_asked_and_writes_only_to_the_current_directory(tmp_path, place):
    here = tmp_path / "a space, a comma"
    here.mkdir()
    (tmp_path / "seen").write_text("seen\n")
    kernel = run(ROOT / "scripts/fetch", "--offered").stdout.split()[place]
    release = (Path(run(ROOT / "scripts/fetch", kernel).stdout.strip()).resolve().name
               .removeprefix("linux-headers-"))
    done = run(VM, "--kernel", kernel, "--cpus", "3", "--emulate", "--", "sh", "-c", f"""
        uname -r; nproc; ls /sys/class/net; cat ../seen
        echo kept >kept; echo lost >../lost; touch {ROOT}/build/lost /usr/lost""", cwd=here)
    assert done.stdout.split() == [release, "3", "lo", "seen"]
    assert "Read-only" in done.stderr
    assert (here / "kept").read_text() == "kept\n"
    assert not (tmp_path / "lost").exists() and not (ROOT / "build/lost").exists()


@pytest.mark.parametrize("options, script, words", sweep([
    ([], "echo '<4>WARNING: planted' >/dev/kmsg", "WARNING: planted"),
    ([], "echo c >/proc/sysrq-trigger", "Kernel panic"),
    (["--timeout", "1"], "sleep 999", "timed out"),
], "planted"))
def test_trouble_fails_the_run_and_shows_the_log(tmp_path, options, script, words):
    done = run(VM, *options, "--", "sh", "-c", script, cwd=tmp_path)
    assert done.returncode == 125
    assert words in done.stderr and "kernel log" in done.stderr


@pytest.mark.full
def test_an_isolated_cpu_is_used_only_when_it_is_named(tmp_path):
    done = run(VM, "--append", "isolcpus=1", "--", "sh", "-ec", """
        bench() { locklab bench futex_mutex --threads 2 --repeat 1 "$@"; }
        bench -o default.json
        bench --cpus 1,0 --on native -o native.json
        for via in kthread ioctl uring; do bench --cpus 1,0 --via $via -o $via.json; done
        """, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    placed = {file.stem: [(thread["cpu"], thread["strays"]) for thread in
                          json.loads(file.read_text())["results"][0]["per_thread"]]
              for file in tmp_path.glob("*.json")}
    assert placed.pop("default") == [(0, 0), (0, 0)]
    assert list(placed.values()) == [[(1, 0), (0, 0)]] * 4


@pytest.mark.full
def test_a_guest_with_more_vcpus_than_cores_gets_test_and_set_and_results_say_so(tmp_path):
    done = run("taskset", "-c", str(min(os.sched_getaffinity(0))), VM, "--emulate", "--",
               *"locklab bench linux_raw_spinlock --duration 5ms -o out.json".split(), cwd=tmp_path)
    assert "the kernel's is the test-and-set variant" in done.stdout, done.stderr
    saved = json.loads((tmp_path / "out.json").read_text())
    assert saved["environment"]["spinlock"] == "test-and-set"


@pytest.mark.parametrize("kernel", ["debug", "clang", "arm64"])
def test_a_spinlock_that_the_kernel_lacks_is_refused(kernel):
    done = run(VM, "--kernel", kernel, "--spinlock", "test-and-set", "--", "true")
    assert done.returncode == 2 and f"{kernel} has only the native one" in done.stderr


def test_a_module_is_built_loaded_and_unloaded(tmp_path):
    (tmp_path / "words.h").write_text('#define LOADED "loaded"')
    (tmp_path / "my-driver.c").write_text("""#include <linux/module.h>
        #include "words.h"
        static int number;
        module_param(number, int, 0444);
        static int __init load(void) { pr_info(LOADED " %d\\n", number + MORE); return 0; }
        static void __exit unload(void) { WARN(number, "unloaded\\n"); }
        module_init(load);
        module_exit(unload);
        MODULE_LICENSE("GPL");""")
    done = run(VM, "--module", "my-driver.c", "-DMORE=2", "--parameter", "number=40", "--",
               "sh", "-c", "dmesg | grep -o 'loaded 42'", cwd=tmp_path)
    assert (done.returncode, done.stdout) == (125, "loaded 42\n") and "unloaded" in done.stderr
    assert sorted(each.name for each in tmp_path.iterdir()) == ["my-driver.c", "words.h"]


def test_a_failure_of_kvm_is_told_at_once(tmp_path):
    qemu = tmp_path / "qemu-system-x86_64"
    qemu.write_text("#!/bin/sh\necho 'KVM internal error. Suberror: 1' >&2; exec sleep 999\n")
    qemu.chmod(0o755)
    done = run(VM, "--", "true", env=os.environ | {"PATH": f"{tmp_path}:{os.environ['PATH']}"})
    assert done.returncode == 125 and "try --emulate" in done.stderr


@pytest.mark.full
def test_a_boot_that_loses_its_timer_is_made_again_with_all_its_input(tmp_path):
    qemu = tmp_path / "qemu-system-x86_64"
    qemu.write_text(f"""#!/bin/sh
        mkdir {tmp_path}/tried 2>/dev/null || exec {shutil.which(qemu.name)} "$@"
        console=$(printf '%s\\n' "$@" | sed -n 's/^file,id=console,path=//p')
        echo '<4>APIC timer disabled due to verification failure' >"$console"; sleep 0.5""")
    qemu.chmod(0o755)
    done = run(VM, "--", "cat", input="kept",
               env=os.environ | {"PATH": f"{tmp_path}:{os.environ['PATH']}"})
    assert (done.returncode, done.stdout) == (0, "kept") and (tmp_path / "tried").exists()


@pytest.mark.full
def test_without_a_command_a_shell_opens(tmp_path):
    screen, terminal = pty.openpty()
    cache = os.environ.get("XDG_CACHE_HOME") or str(Path.home() / ".cache")
    without_bashrc = os.environ | {"HOME": str(tmp_path), "XDG_CACHE_HOME": cache}
    shell = subprocess.Popen([VM], stdin=terminal, stdout=terminal, cwd=tmp_path,
                             env=without_bashrc)
    read_until(screen, b"# ")
    os.write(screen, b"test -t 0 && test -c /dev/locklab && exit 7\n")
    assert shell.wait(60) == 7


def test_make_demo_shows_the_main_job():
    done = run("env", "-u", "MAKEFLAGS", "-u", "MAKELEVEL", "make", "-s", "demo", cwd=ROOT)
    assert done.returncode == 0, done.stderr
    assert "jobserver" not in done.stderr, "the build would use one core"
    for words in ("locklab.ko is loaded", "requests/s", "linux_raw_spinlock", "hardirq",
                  "use_after_free", "The bug was found", "driver: ok", "build/demo/report.html"):
        assert words in done.stdout
    assert len(done.stdout.splitlines()) <= 110
    assert "poller" in (ROOT / "build/demo/report.html").read_text()


@pytest.mark.parametrize("flag, value", [("--kernel", "2.6"), ("--cpus", "0")])
def test_bad_flags_are_named(flag, value):
    done = run(VM, flag, value, "--", "true")
    assert done.returncode == 2
    assert f"{flag} {value}" in done.stderr


def test_only_the_schedulers_own_rate_limit_is_harmless(monkeypatch):
    monkeypatch.syspath_prepend(VM.parent)
    from guest.kernel_log import warnings
    assert not warnings("<4>[ 371.5] select_fallback_rq: 2 callbacks suppressed")
    assert warnings("<4>[ 371.5] locklab_ioctl: 2 callbacks suppressed")
