# SPDX-License-Identifier: GPL-2.0-only
"""Users' reader-writer locks, sequence locks, timed locks, stacks and queues, in each form."""

import pytest

from support import LOCKLAB, ROOT, check, document, results, run, sweep

PROGRAMS = ROOT / "selftests/cli/programs"
CASES = ROOT / "selftests/cli/locks/verdicts"
QUEUE = ROOT / "examples/my_queue.hpp"
NATIVELY = ["--on", "native", "--threads", "2", "--duration", "30ms", "--repeat", "1", "--json"]

pytestmark = pytest.mark.usefixtures("own_cache")


def of_class(name):
    return [PROGRAMS / "kinds.hpp", "--class", name, *["--kind", "stack"] * ("treiber" in name)]


def bench(*words, status=0):
    return results(run(LOCKLAB, "bench", *words, *NATIVELY), status)


@pytest.mark.parametrize("name, kind", sweep([
    ("shared_spinlock", "data_race"), ("versioned", "torn_read"),
    ("impatient_mutex", "lost_wakeup"), ("treiber<int>", "not_linearizable"),
    ("bounded_queue", "not_linearizable")], "versioned"))
@pytest.mark.slow
def test_a_class_is_checked_as_what_it_is(name, kind):
    [right] = check(*of_class(name))
    assert (right["verdict"], right["uncalled"], right["unreached"]) == ("ok", [], [])
    assert check(*of_class(name), "-DBUG", status=1)[0]["kind"] == kind


@pytest.mark.parametrize("count", ["unsigned char", "unsigned short"])
@pytest.mark.full
def test_a_sequence_that_comes_round_during_a_read_is_found(tmp_path, count):
    source = (PROGRAMS / "kinds.hpp").read_text()
    narrowed = source.replace("atomic<unsigned> version_", f"atomic<{count}> version_")
    (tmp_path / "narrow.hpp").write_text(narrowed)
    [result] = check(tmp_path / "narrow.hpp", "--class", "versioned", "--threads", "2", status=1)
    assert result["kind"] == "torn_read" and "come round" in result["reason"]


def test_a_random_execution_finds_a_wake_up_that_came_too_late():
    [result] = check(*of_class("impatient_mutex"), "-DBUG", "--client", "try_lock_until lock",
                     "--client", "lock | lock | lock", status=1)
    assert result["random"]["verdict"] == "violation"


@pytest.mark.slow
def test_each_kind_in_c_is_checked_and_measured():
    assert [each["uncalled"] for each in check(PROGRAMS / "kinds.c", "--threads", "2")] == [[]] * 3
    assert [each["kind"] for each in check(PROGRAMS / "kinds.c", "-DBUG", status=1)] == [
        "data_race", "torn_read", "data_race"]
    assert [bool(each["readers"]) for each in bench(PROGRAMS / "kinds.c")] == [True, True, False]


@pytest.mark.parametrize("words", [
    of_class("shared_spinlock"), of_class("versioned"), [CASES / "right/rw_undo_fixed.hpp"],
    [CASES / "right/seqlock_fences_fixed.hpp"],
], ids=["rwlock", "seqlock", "seam rwlock", "seam seqlock"])
def test_a_lock_with_readers_runs_the_read_mostly_workload(words):
    [measured] = bench(*words, "--set", "writes=200")
    assert 3.5 < measured["readers"]["operations"] / measured["writers"]["operations"] < 4.5


@pytest.mark.parametrize("words", [
    of_class("impatient_mutex"), [CASES / "right/timed_steal_fixed.hpp"]], ids=["class", "seam"])
def test_a_timed_lock_is_driven_by_bench(words):
    assert "refused" in bench(*words, "--set", "timed=500,timeout=100")[0]["metrics"]


@pytest.mark.parametrize("words, kinds", [
    ([CASES / "wrong/rw_undo_bug.hpp"], {"stuck", "torn_read"}),
    ([CASES / "wrong/ticket_bad_try.hpp"], {"stuck", "two_holders", "lost_update"}),
    ([*of_class("versioned"), "-DBUG"], {"torn_read"}),
    ([*of_class("bounded_queue"), "-DBUG"], {"out_of_order"}),
], ids=["readers", "try_lock", "sequence", "queue"])
def test_torture_drives_each_kind(words, kinds):
    """One fault has several symptoms: a count of readers that underflows also admits a writer."""
    result = document(run(LOCKLAB, "torture", *words, "--duration", "2min", "--watchdog", "300ms",
                          "--seed", "1", "--json"), 1)
    assert kinds & {each["kind"] for each in result["failure"]["findings"]}


@pytest.mark.full
def test_random_executions_keep_each_thread_to_its_role_in_a_given_client(tmp_path):
    (tmp_path / "ring.h").write_text("""#include <boost/lockfree/spsc_queue.hpp>
        struct ring_queue {
            bool push(long value) { return it.push(value); }
            bool pop(long &value) { return it.pop(value); }
            boost::lockfree::spsc_queue<long, boost::lockfree::capacity<64>> it; };""")
    words = [tmp_path / "ring.h", "--class", "ring_queue", "--client"]
    assert check(*words, "put put | take take")[0]["random"]["executions"] > 0
    check(*words, "put | put", status=1)


def test_a_queue_on_the_seam_is_checked_in_its_order_and_measured(tmp_path):
    assert check(QUEUE, "--strict")[0]["fully_covered"]
    assert bench(QUEUE, "--set", "full=1")[0]["operations"] > 0
    (tmp_path / "stack.hpp").write_text(QUEUE.read_text().replace("LOCKLAB_QUEUE", "LOCKLAB_STACK"))
    assert check(tmp_path / "stack.hpp", status=1)[0]["kind"] == "not_linearizable"


TIMED = """#include <shared_mutex>
    using std::chrono::milliseconds;
    struct timed : std::shared_timed_mutex {
        template <class T = int> bool METHOD { return true; } };"""


@pytest.mark.parametrize("method", ["try_lock_for(milliseconds)", "try_lock_shared_until(T)"])
def test_each_timed_method_is_driven(tmp_path, method):
    (tmp_path / "timed.h").write_text(TIMED)
    [result] = check(tmp_path / "timed.h", "--class", "timed", f"-DMETHOD={method}", status=1)
    assert method.split("(")[0] in result["clients"][-1]["client"]


@pytest.mark.parametrize("full, status", sweep([("end - first == 100", 0), ("false", 1)], "false"))
def test_a_ring_is_filled_though_it_has_a_lock_and_its_pop_a_time_out(tmp_path, full, status):
    (tmp_path / "ring.h").write_text("""#include <optional>
        #include <mutex>
        struct my_fifo : std::mutex {
            bool push(int it) {
                std::lock_guard held(*this);
                return !(FULL) && (ring[end++ % 100] = it, true);
            }
            std::optional<int> pop(int = 0) {
                std::lock_guard held(*this);
                return first != end ? std::optional(ring[first++ % 100]) : std::nullopt;
            }
            int ring[100], first = 0, end = 0;
        };""")
    [result] = check(tmp_path / "ring.h", "--class", "my_fifo", f"-DFULL={full}",
                     "--client", "put take", status=status)
    assert result["kind"] == "not_linearizable" * status


def test_a_container_that_takes_nothing_is_not_ok(tmp_path):
    (tmp_path / "none.h").write_text("""struct no_queue {
        bool push(int) { return false; } bool pop(int &) { return false; } };""")
    [result] = check(tmp_path / "none.h", "--class", "no_queue", status=1)
    assert result["kind"] == "not_linearizable"


@pytest.mark.parametrize("header, name, kind", sweep([
    ("shared_mutex", "std::shared_timed_mutex", ""),
    ("tbb/spin_rw_mutex.h", "tbb::spin_rw_mutex", ""),
    ("boost/lockfree/stack.hpp", "boost::lockfree::stack<int, boost::lockfree::capacity<8>>",
     "data_race")], "shared_mutex"), ids=["libstdc++", "oneTBB", "Boost"])
def test_other_projects_classes_are_checked_and_measured(tmp_path, header, name, kind):
    (tmp_path / "it.h").write_text(f"#include <{header}>\n")
    [result] = check(tmp_path / "it.h", "--class", name, "--threads", "2", status=int(bool(kind)))
    assert result["kind"] == kind
    assert any("lock_shared" in each["client"] or "take" in each["client"]
               for each in result["clients"])
    assert bench(tmp_path / "it.h", "--class", name)[0]["operations"] > 0


def test_bravo_is_ok_when_its_bias_comes_back_at_once(tmp_path):
    (tmp_path / "eager.hpp").write_text("""#include <locklab/plugin.hpp>
        #include <locks/rw_bravo.hpp>
        using eager = locklab::basic_rw_bravo_lock<1>;
        LOCKLAB_LOCK(eager);""")
    [result] = check(tmp_path / "eager.hpp",
                     "--client", "first: lock | lock_shared lock_shared lock_shared | lock",
                     "--client", "lock_shared lock_shared lock | lock_shared lock_shared")
    assert result["verdict"] == "ok"


@pytest.mark.parametrize("words, complaint", [
    (["check", PROGRAMS / "kinds.hpp", "--class", "treiber<int>"], "add --kind stack"),
    (["check", *of_class("treiber<double>")], "of an int, a long or a void *"),
    (["check", QUEUE, "--kind", "queue"], "is for a --class"),
    (["check", *of_class("versioned"), "--client", "lock_shared"], "actions: lock, read"),
    (["bench", "stack_locked", "--on", "native", "--set", f"lock={QUEUE}"], "is a queue, not a"),
    (["bench", *of_class("versioned"), "--on", "native", "--set", "timed=1"], "no subject here"),
])
def test_bad_input_is_named(words, complaint):
    done = run(LOCKLAB, *words)
    assert done.returncode == 2 and complaint in done.stderr
