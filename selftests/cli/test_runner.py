# SPDX-License-Identifier: GPL-2.0-only
"""selftests/run: what it must fail, and which suites each command has."""

import os
import re
import sys

import pytest

import pins
from support import ROOT, run

sys.path.insert(0, str(ROOT / "selftests"))

from runner import frameworks, rules, suites  # noqa: E402

LISTED = rules.allowed_skips("# why\nours other-* | *listed | no such device\n")
PASSES = "def test_passes(): pass\n"


def skipping(name, reason):
    return f"def test_{name}(): pytest.skip('{reason}')\n"


def failures(suite, report):
    return [each.reason for each in rules.judge(suite, report, LISTED) if each.verdict == "failed"]


@pytest.mark.parametrize("source, complaint", [
    (PASSES + skipping("listed", "no such device"), None),
    (skipping("listed", "no such device"), "all its tests were skipped"),
    (PASSES + skipping("another", "no such device"), "does not list its skip"),
    (PASSES + skipping("listed", "too hard"), "does not list its skip: too hard"),
    (PASSES + "@pytest.mark.xfail\ndef test_listed(): assert False", "does not list its skip"),
    (PASSES + "def test_fails(): assert False", ""),
    (PASSES + "def test_dies(): os._exit(0)", "it has no tests"),
    ("", "it exited with 5"),
], ids=["listed", "all skipped", "another test", "another reason", "xfail", "fails", "dies",
        "empty"])
def test_a_suite_passes_only_with_a_pass_and_no_skip_but_those_listed(tmp_path, source, complaint):
    (tmp_path / "test_it.py").write_text(f"import os, pytest\n{source}")
    found = failures("ours", frameworks.run_pytest([str(tmp_path)]))
    assert [complaint in each for each in found] == ([] if complaint is None else [True])


@pytest.mark.parametrize("suite, status, last, count", [
    ("other-2cpu", 0, "ok 2 device.listed # SKIP no such device", 0),
    ("theirs", 0, "ok 2 device.listed # SKIP no such device", 1),
    ("ours", 0, "ok 2 device.listed # SKIP", 1),
    ("ours", 0, "not ok 2 device.listed", 1),
    ("ours", 125, "ok 2 device.listed", 1),
], ids=["listed", "another suite", "no reason", "fails", "kernel warning"])
def test_the_same_holds_for_kselftests(suite, status, last, count):
    outcomes = frameworks.ktap_outcomes(f"ok 1 device.passes\n{last}\n")
    assert len(failures(suite, frameworks.Report(status, "", outcomes))) == count


def test_googletests_skips_and_disabled_tests_are_not_passes():
    report = frameworks.run_junit("sh", "-c", 'echo "$0" >"$1"', """<testsuite>
        <testcase name="listed"><skipped message="a.cpp:1&#x0A;no such device&#x0A;"/></testcase>
        <testcase name="DISABLED_it" status="notrun"/></testsuite>""", report_flag="")
    assert failures("ours", report) == ["selftests/skips does not list its skip: it is disabled"]


def test_a_listed_skip_needs_a_reason_that_some_test_gives():
    with pytest.raises(ValueError):
        rules.allowed_skips("ours | test_it |")
    sources = "".join(path.read_text() for pattern in ("kernel/*.[ch]", "unit/*/*.cpp", "cli/*.py")
                      for path in (ROOT / "selftests").glob(pattern))
    for each in rules.allowed_skips((ROOT / "selftests/skips").read_text()):
        assert f'"{each.reason}"' in sources, each
        assert all(part in sources for part in re.split(r"[*.?]", each.test)), each


def listed(what, level, *words, guests="6.12"):
    done = run(ROOT / "selftests/run", "--list", what, "--level", level, *words,
               env=os.environ | {"LOCKLAB_GUESTS": guests})
    assert done.returncode == 0, done.stderr
    return set(done.stdout.split())


def test_each_command_has_the_suites_of_the_one_before():
    quick, usual, full = (listed("names", level) for level in ("quick", "test", "full"))
    assert quick < usual < full
    assert {each for each in usual if re.search(r"\d", each)} == {
        "kernel-6.12-2cpu", "cli-6.12", "cli-6.12-racing"}
    assert {"unit-tsan", "unit-asan", "mutants-racing", "debug-racing", "cli-arm64-racing"} <= full
    assert len([each for each in full if each.startswith("kernel-")]) == 6 * 3
    assert suites.marked("", suites.Level.FULL) == ["-m", ""]


def test_a_further_guest_gets_all_the_kselftests_and_no_more():
    assert listed("names", "test", guests="6.12 6.1:1,2") - listed("names", "test") == {
        "kernel-6.1-1cpu", "kernel-6.1-2cpu", "kernel-6.1-racing"}


def test_only_what_the_chosen_suites_need_is_built():
    assert not any("module" in each or "san" in each for each in listed("needs", "quick"))
    assert listed("needs", "test", "unit-plain") == {"build/plain/unit_tests"}
    assert listed("needs", "test", "unit") == listed("needs", "quick", "unit")
    assert listed("needs", "test", "check", "unit-tsan") == {"cli", "build/tsan/unit_tests"}
    assert listed("needs", "test", "kernel-6.1-2cpu") == {"cli", "module-6.1", "selftests"}


def test_a_suite_that_does_not_exist_is_named():
    done = run(ROOT / "selftests/run", "--level", "quick", "unit", "chec")
    assert done.returncode == 2 and "no suite called chec" in done.stderr


@pytest.mark.parametrize("verdict, counts, agrees", [
    ("ok", "1 24 (7)", True), ("ok", "1 24 (8)", False), ("ok", "1 24", False),
    ("ok", f"1 24 {pins.OUT_OF_TIME}", True), ("ok", f"1 {pins.OUT_OF_TIME}", True),
    ("ok", f"1 2 {pins.OUT_OF_TIME}", False), ("incomplete", f"1 {pins.OUT_OF_TIME}", False)])
def test_a_check_that_ran_out_of_time_is_held_to_what_it_finished(verdict, counts, agrees):
    assert pins.agrees(["mcs", verdict, counts], ["mcs", "ok", "1 24 (7)"]) == agrees
