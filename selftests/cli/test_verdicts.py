# SPDX-License-Identifier: GPL-2.0-only
"""locklab check, on users' locks: no wrong ok, no false alarm, and nothing left out unsaid."""

import re

import pytest

from support import LOCKLAB, ROOT, check, run, sweep

LOCKS = ROOT / "selftests/cli/locks"
CASES = LOCKS / "verdicts"

# In a header with one lock, every operation is that lock's.
OTHER_LOCK = "using again = whole; LOCKLAB_LOCK(again);\n"

pytestmark = pytest.mark.usefixtures("own_cache")


def marked(word):
    lines = (LOCKS / "gaps.hpp").read_text().splitlines()
    return {number for number, line in enumerate(lines, 1) if line.endswith(f"// {word}")}


@pytest.mark.parametrize("header",
                         sweep(["spin.hpp", "waits.hpp", "memory.hpp", "bounds.hpp"], "memory.hpp"))
def test_check_tells_right_locks_from_subtly_wrong_ones(header):
    checked = check(LOCKS / header, "--budget", "30s", status=1)
    assert len(checked) == (LOCKS / header).read_text().count("LOCKLAB_LOCK(")
    assert {each["subject"]: each["kind"] or each["verdict"] for each in checked} == {
        name: "ok" if name.startswith("ok_") else name.split("__")[0]
        for name in (each["subject"] for each in checked)}

    for each in checked:
        if each["subject"] == "data_race__remembering_too_early":
            lines = (LOCKS / header).read_text().splitlines()
            assert ["holder_" in lines[step["line"] - 1]
                    for step in each["trace"] if step["at_fault"]] == [True, True]


@pytest.mark.parametrize("case", sweep(sorted(CASES.glob("*/*.hpp")), "wrong", "rw_undo_fixed.hpp",
                                       "irq_restore_order.hpp", "seqlock_fences_fixed.hpp"),
                         ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_each_kind_of_lock_gets_its_verdict_with_no_flags(case):
    right = case.parent.name == "right"
    [result] = check(case, status=0 if right else 1)
    assert result["verdict"] == ("ok" if right else "violation")
    assert (result["unreached"], result["uncalled"], bool(result["trace"])) == ([], [], not right)


@pytest.mark.full
def test_a_count_of_spins_adds_no_executions():
    counting, plain = check(CASES / "right/ticket_counting_ok.hpp", "ticket",
                            "--client", "lock lock | lock | lock")
    assert counting["executions"] == plain["executions"]


@pytest.mark.slow
def test_what_was_not_covered_is_named_and_fails_a_strict_check(tmp_path):
    whole, dead, more, assembly = check(LOCKS / "gaps.hpp", status=3)
    assert [each["fully_covered"] for each in (whole, dead, more)] == [True, False, False]
    assert [each["verdict"] for each in (whole, dead, more)] == ["ok"] * 3
    for gap in ("unreached", "uncalled"):
        lines = [item["line"] for each in (whole, dead, more) for item in each[gap]]
        assert lines == sorted(marked(gap))
    assert [item["name"] for item in more["uncalled"]] == ["is_locked", "rename"]
    assert assembly["verdict"] == "incomplete"
    assert int(re.search(r"gaps.hpp:(\d+)", assembly["reason"])[1]) in marked("unmodelled")

    source = re.sub(r"LOCKLAB_LOCK\(\w+\);", "", (LOCKS / "gaps.hpp").read_text())
    for name, status, first in [("whole", 0, "whole: ok, 1"),
                                ("with_dead_code", 3, "ok, but with 1 operation unreached")]:
        (tmp_path / "lock.hpp").write_text(f"{source}LOCKLAB_LOCK({name});\n{OTHER_LOCK}")
        done = run(LOCKLAB, "check", tmp_path / "lock.hpp", "--strict")
        assert done.returncode == status and first in done.stdout.splitlines()[0]


def test_a_method_that_these_clients_do_not_call_is_uncalled():
    [result] = check(CASES / "wrong/ticket_bad_try.hpp", "--client", "lock | lock")
    assert [item["name"] for item in result["uncalled"]] == ["try_lock"]


def test_a_client_that_is_too_large_is_named():
    [result] = check("adaptive", "--budget", "10s", "--strict", status=3)
    assert result["verdict"] == "ok"
    assert "lock | lock | lock | lock" in [each["client"] for each in result["skipped"]]


@pytest.mark.full
def test_a_fault_may_need_a_third_thread(tmp_path):
    source = re.sub(r"LOCKLAB_LOCK\((?!lost_wakeup).*", "", (LOCKS / "waits.hpp").read_text())
    (tmp_path / "lock.hpp").write_text(source)
    assert check(tmp_path / "lock.hpp", "--threads", "2")[0]["verdict"] == "ok"
    assert check(tmp_path / "lock.hpp", status=1)[0]["clients"][-1]["threads"] == 3


def test_a_random_failure_has_a_seed_that_repeats_it_and_a_short_trace():
    header = CASES / "wrong/count_overflow_bug.hpp"
    [first] = check(header, status=1)
    assert all(each["verdict"] == "ok" for each in first["clients"])
    assert first["random"]["verdict"] == "violation" and len(first["trace"]) < 30
    assert ("65535", "0") in [(step["value"], step["written"]) for step in first["trace"]]

    [again] = check(header, "--seed", str(first["random"]["seed"]), status=1)
    assert again["trace"] == first["trace"] and again["random"]["executions"] < 100


@pytest.mark.slow
@pytest.mark.parametrize("words, status", sweep([
    ([CASES / "wrong/qspin_bad_reuse.hpp"], 1),
    ([CASES / "wrong/anderson_bad_wrap.hpp"], 1),
    (["futex_mutex", "--budget", "20s"], 0),
], "anderson_bad_wrap.hpp"), ids=["exhaustive", "random", "cut short"])
def test_the_result_is_the_same_for_any_number_of_workers(words, status):
    one, five = (str(check(*words, "--jobs", jobs, status=status)) for jobs in "15")
    assert re.sub(r"_ns': \d+", "", one) == re.sub(r"_ns': \d+", "", five)


@pytest.mark.slow
def test_symmetric_threads_are_explored_in_one_order():
    [ticket, mcs] = check("ticket", "mcs", "--threads", "8", "--client", " | ".join(["lock"] * 6))
    assert [(each["executions"], each["symmetric"]) for each in ticket["clients"]] == [(1, True)]
    assert mcs["verdict"] == "ok"
    assert check("ticket", "--threads", "8")[0]["threads"] == 8


def test_threads_that_are_told_their_numbers_are_not_symmetric():
    [result] = check(CASES / "wrong/cna_bad_splice.hpp", status=1)
    assert result["clients"][-1]["threads"] == 4 and not result["clients"][-1]["symmetric"]


def test_a_retry_that_is_unlike_a_first_try_is_not_skipped(tmp_path):
    (tmp_path / "lock.hpp").write_text("""#include <locklab/plugin.hpp>
        using namespace locklab;
        struct hasty {
            bool lock() {
                u32 seen = 0;
                if (!spin_until([&] { return (seen = word.load(relaxed)) == 0; }))
                    return false;
                while (!word.compare_exchange_strong(seen, seen + 1, acquire)) {}
                return true;
            }
            void unlock() { word.store(0, release); }
            atomic<u32> word;
        };
        LOCKLAB_LOCK(hasty);""")
    [result] = check(tmp_path / "lock.hpp", "--client", "lock lock lock | lock lock", status=1)
    assert result["clients"][-1]["verdict"] == "violation"
