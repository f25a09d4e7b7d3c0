# SPDX-License-Identifier: GPL-2.0-only
"""A user's lock, as a header for check and for a native bench."""

import os
import shutil

import pytest

from support import LOCKLAB, ROOT, results, run

EXAMPLE = ROOT / "examples/my_lock.hpp"
LOCKS = ROOT / "selftests/cli/locks"
NATIVELY = ["--on", "native", "--duration", "20ms", "--repeat", "1", "--json"]


@pytest.fixture(autouse=True, scope="module")
def own_cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.mark.parametrize("header", ["spin.hpp", "waits.hpp"])
def test_check_tells_right_locks_from_subtly_wrong_ones(header):
    checked = results(run(LOCKLAB, "check", LOCKS / header, "--json"), 1)
    assert len(checked) == (LOCKS / header).read_text().count("LOCKLAB_LOCK(")
    assert {each["subject"]: each["kind"] or each["verdict"] for each in checked} == {
        name: "ok" if name.startswith("ok_") else name.split("__")[0]
        for name in (each["subject"] for each in checked)}

    for each in checked:
        if each["subject"] == "data_race__remembering_too_early":
            lines = (LOCKS / header).read_text().splitlines()
            assert ["holder_" in lines[step["line"] - 1]
                    for step in each["trace"] if step["at_fault"]] == [True, True]


def test_a_fault_may_need_a_third_thread():
    checked = results(run(LOCKLAB, "check", LOCKS / "waits.hpp", "--client", "lock | lock | lock",
                          "--json"), 1)
    kinds = {each["subject"]: each["kind"] or each["verdict"] for each in checked}
    assert kinds["ok_sleeping"] == "ok"
    assert kinds["ok_with_two__forgets_other_sleepers"] == "lost_wakeup"


def test_the_example_is_checked_and_measured_from_an_odd_path(tmp_path):
    header = tmp_path / "a 'b' \"c\" $(touch d) #e" / "-my lock.hpp"
    header.parent.mkdir()
    shutil.copy(EXAMPLE, header)
    [checked] = results(run(LOCKLAB, "check", header, "--weaken", "--json", cwd=tmp_path))
    assert (checked["subject"], checked["verdict"]) == ("my_lock", "ok")
    assert [(each["file"], each["needed"]) for each in checked["weakenings"]] == [
        (str(header), True)] * 2

    measured = results(run(LOCKLAB, "bench", header, "ticket", *NATIVELY, cwd=tmp_path))
    assert [each["subject"] for each in measured] == ["my_lock", "ticket"]
    assert all(each["operations"] > 0 for each in measured)
    assert os.listdir(tmp_path) == [header.parent.name]

    no_compiler = os.environ | {"PATH": "/nowhere"}
    assert run(LOCKLAB, "check", header, env=no_compiler).returncode == 0


def test_the_cache_follows_what_the_header_includes(tmp_path):
    header, order = tmp_path / "lock.hpp", tmp_path / "order.hpp"
    source = EXAMPLE.read_text().replace("::release", "::ORDER")
    header.write_text(f'#include "order.hpp"\n{source}')
    for text, status in [("release", 0), ("relaxed", 1), ("release", 0)]:
        order.write_text(f"#define ORDER {text}\n")
        os.utime(order, (0, 0))
        assert run(LOCKLAB, "check", header).returncode == status

    order.write_text("#define ORDER seq_cst\n")
    done = run(LOCKLAB, "check", header, env=os.environ | {"PATH": "/nowhere"})
    assert done.returncode == 3 and "Install g++" in done.stderr


def test_a_lock_that_crashes_or_loops_in_a_bench_is_reported(tmp_path):
    header = tmp_path / "wild.hpp"
    header.write_text("""#include <locklab/plugin.hpp>
        struct crashes { bool lock() { __builtin_trap(); } void unlock() {} };
        struct loops { bool lock() { for (;;) asm volatile(""); } void unlock() {} };
        LOCKLAB_LOCK(crashes); LOCKLAB_LOCK(loops);""")
    measured = results(run(LOCKLAB, "bench", header, "xchg", "--watchdog", "10ms", *NATIVELY), 1)
    assert [[found["kind"] for found in each["findings"]] for each in measured] == [
        ["crash"], ["endless_loop"], []]


@pytest.mark.parametrize("text, complaint", [
    ("class oops { not c++ };", "lock.hpp:2:"),
    ("struct half { bool lock(); };\nLOCKLAB_LOCK(half);", "half needs a public"),
    ("", "declares no lock"),
    ("""struct other { int word; void unlock() {}
        bool lock() { return __atomic_exchange_n(&word, 1, 2) == 0; } };
        LOCKLAB_LOCK(other);""", "use locklab::atomic"),
    ("""thread_local int tries; struct local { bool lock() { return ++tries; } void unlock() {} };
        LOCKLAB_LOCK(local);""", "uses thread_local"),
])
def test_a_header_that_cannot_be_used_says_why(tmp_path, text, complaint):
    (tmp_path / "lock.hpp").write_text(f"#include <locklab/plugin.hpp>\n{text}\n")
    done = run(LOCKLAB, "check", "lock.hpp", cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "") and complaint in done.stderr


@pytest.mark.parametrize("words, complaint", [
    (["check", "missing.hpp"], "cannot read missing.hpp"),
    (["check", "/"], "not a file"),
    (["bench", EXAMPLE], "make LOCKS="),
])
def test_a_header_in_the_wrong_place_says_why(words, complaint):
    done = run(LOCKLAB, *words)
    assert done.returncode == 2 and complaint in done.stderr


def test_make_refuses_a_header_that_is_not_there(tmp_path):
    done = run("make", "-C", ROOT, "remember-locks", "LOCKS=gone.hpp", f"locks_list={tmp_path}/l")
    assert done.returncode != 0 and "gone.hpp is not a file" in done.stderr
