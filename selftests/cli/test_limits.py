# SPDX-License-Identifier: GPL-2.0-only
"""What a check says of its bounds, its limits and the races that it was told to pass."""

import os
import re
import signal
import subprocess
from pathlib import Path

import pytest

from support import LOCKLAB, check, check_text, needs_clang, run

pytestmark = [pytest.mark.usefixtures("own_cache"), needs_clang]

# The two bodies are on lines 12 and 14.
TWO_THREADS = """#include <assert.h>
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <string.h>
#include <time.h>
atomic_int x, y; long left, right; pthread_t it; struct {{ long a, b; }} wide;
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER; pthread_cond_t c, d; unsigned sleep(unsigned);
void AnnotateBenignRaceSized(const char *f, int l, void *at, long size, const char *why) {{}}
void AnnotateIgnoreReadsBegin(const char *f, int l) {{}} void AnnotateIgnoreReadsEnd(void) {{}}
void *other(void *unused) {{
    {}
    return unused; }} int main(void) {{ pthread_create(&it, 0, other, 0);
    {}
}}"""
JOIN = "pthread_join(it, 0);"
POLL = """struct timespec t; pthread_mutex_lock(&m); while (!left) {
    clock_gettime(CLOCK_REALTIME, &t); t.tv_sec++; pthread_cond_timedwait(&c, &m, &t); }
    pthread_mutex_unlock(&m);""".replace("\n", "")


def two_threads(folder, other, main, *flags, status=0):
    return check_text(folder, "test.c", TWO_THREADS.format(other, main), *flags, status=status)


def gaps_of(result):
    return [(each["bound"], each["line"]) for each in result["bounds_met"] if each["gap"]]


@pytest.mark.parametrize("main, executions", [
    ("while (!x) {}", 1),
    ("for (unsigned n = 0; !x; n++) if (n > 100) sched_yield();", 1),
    ("for (int n = 1; !x; n *= 2) for (volatile int i = 0; i < n; i++) {}", 1),
    ("for (int i = 0; i < 200; i++) left += x;", 201),
    ("for (int i = 0; i < 20 && !x; i++) {}", 21),
], ids=["spin", "yielding", "backing off", "counted", "giving up"])
def test_a_wait_costs_nothing_and_a_loop_that_ends_is_followed(tmp_path, main, executions):
    found = two_threads(tmp_path, "x = 1;", main + JOIN, "--strict")
    assert (found["executions"], found["bounds_met"]) == (executions, [])


def test_a_fault_in_the_middle_of_a_loop_is_found_by_the_exhaustive_part(tmp_path):
    found = two_threads(tmp_path, "x = 1;", "for (int i = 0; i < 200; i++) left += x;" + JOIN +
                        "assert(left != 77);", status=1)
    assert found["clients"][0]["verdict"] == "violation"


@pytest.mark.parametrize("loop, kind", [
    ("for (int n = 4; !x; n--) sleep(8 / n);", "crash"),
    ("for (int n = 32; !x; n *= 2) for (unsigned char i = 0; i < n; i++) {}", ""),
], ids=["by zero", "for ever"])
def test_a_back_off_that_may_go_wrong_is_followed(tmp_path, loop, kind):
    assert two_threads(tmp_path, "x = 1;", loop + JOIN, status=1 if kind else 3)["kind"] == kind


@pytest.mark.parametrize("other, main, gap", [
    ("x = 1;", "int n = 0; while (!x) n++; left = n;" + JOIN, ("counting_loop", 14)),
    ("x = 1;", "while (!x) y++;" + JOIN, ("changing_loop", 14)),
    ("x = 1;", "while (!x) sleep(1); left = time(0);" + JOIN, ("counting_loop", 14)),
    (POLL, "pthread_mutex_lock(&m); left = 1; pthread_mutex_unlock(&m);" + JOIN, ("time_outs", 12)),
    ("while (!x) {}", "", ("blocked_at_exit", 12)),
], ids=lambda it: it[0] if isinstance(it, tuple) else "")
def test_a_bound_that_cut_something_is_a_gap_with_its_line(tmp_path, other, main, gap):
    assert gap in gaps_of(two_threads(tmp_path, other, main, "--strict", status=3))
    said = run(LOCKLAB, "check", tmp_path / "test.c").stdout
    assert f"bound: {gap[0]} at test.c:{gap[1]}" in said


def test_clocks_are_put_in_order_only_for_an_assertion_and_that_is_a_gap(tmp_path):
    main = "time_t began = time(0); while (!x) {} if (time(0) - began < 9) "
    found = two_threads(tmp_path, "sleep(9); x = 1;", main + "assert(0);", "--strict", status=3)
    assert gaps_of(found) == [("ordered_clocks", 0)]
    found = two_threads(tmp_path, "sleep(9); x = 1; left = 1;", main + "left = 2;", status=1)
    assert found["kind"] == "data_race"


def test_no_bound_is_printed_that_was_not_met():
    said = run(LOCKLAB, "check", "ticket", "--client", "lock | lock").stdout
    assert said.endswith("clients shown.\n")


@pytest.mark.slow
def test_a_hang_is_found_beside_a_timed_poll(tmp_path):
    main = "pthread_mutex_lock(&m); while (!right) pthread_cond_wait(&d, &m); left = 1;"
    assert "is never woken" in two_threads(tmp_path, POLL, main + JOIN, status=1)["reason"]


@pytest.mark.parametrize("loop", [
    "for (int i = 0; i < 100000000; i++) { pthread_mutex_lock(&m); pthread_mutex_unlock(&m); }",
    pytest.param("while (x < 100000000) x++;", marks=pytest.mark.full),
    pytest.param("for (long i = 0; i < 100000000; i++) if (x) break;", marks=pytest.mark.full),
], ids=["locks", "updates", "reads"])
@pytest.mark.slow
def test_a_step_limit_is_no_hang(tmp_path, loop):
    assert re.search("after 16777216 steps, and may or may not end it|more than 2000 atomic steps",
                     two_threads(tmp_path, loop, JOIN, status=3)["reason"])


RING = """#include <cstdint>
#include <mutex>
class ring_queue {
    std::mutex guard; COUNT in = 0, out = 0; int slots[2];
public:
    bool try_push(int it) { std::lock_guard held(guard);
        return COUNT(in - out) != 2 && (slots[in++ % 2] = it, true); }
    bool try_pop(int &it) { std::lock_guard held(guard);
        return HAS_ANY && (it = slots[out++ % 2], true); }
};"""


@pytest.mark.parametrize("count", ["uint8_t", pytest.param("uint16_t", marks=pytest.mark.full)])
def test_a_queue_is_run_through_the_wrap_of_its_counters(tmp_path, count):
    flags = ["--class", "ring_queue", f"-DCOUNT={count}", "--client", "put take | take put"]
    assert check_text(tmp_path, "ring.hpp", RING, *flags, "-DHAS_ANY=out!=in")["verdict"] == "ok"
    [wrong] = check(tmp_path / "ring.hpp", *flags, "-DHAS_ANY=out<in", status=1)
    assert wrong["kind"] == "not_linearizable" and "puts and takes" in wrong["random"]["client"]


def test_one_process_may_have_to_start_again_late(tmp_path):
    draw = "for (int i = 0; i < 8; i++) {0} = {0} * 2 + (x++ & 1);"
    found = two_threads(tmp_path, "if (!unused) " + draw.format("left"), draw.format("right") +
                        JOIN + "if (right == 0xff) pthread_create(&it, 0, other, &it);",
                        "--jobs", "1")
    assert (found["verdict"], found["threads"]) == ("ok", 3)


@pytest.mark.parametrize("other", [
    "for (;;) { int one = 1; atomic_compare_exchange_strong(&x, &one, 2); y++; }",
    "for (long i = 0;; i++) left += i;",
    "for (unsigned long i = 1; i; i += 2) {}",
], ids=["atomics", "ordinary accesses", "registers"])
def test_a_check_ends_when_its_budget_does(tmp_path, other):
    """Each would go on for over a second, and then give another reason."""
    found = two_threads(tmp_path, other, JOIN, "--budget", "200ms", status=3)
    assert found["reason"] == "the budget ran out"


def test_the_checkers_own_death_is_no_violation():
    with subprocess.Popen([LOCKLAB, "check", "futex_mutex", "--threads", "8", "--jobs", "1"],
                          stdout=subprocess.PIPE, text=True) as process:
        children = Path(f"/proc/{process.pid}/task/{process.pid}/children")
        while not (found := children.read_text().split()):
            assert process.poll() is None
        os.kill(int(found[0]), signal.SIGKILL)
        said = process.communicate()[0]
    assert process.returncode == 3 and "the checker crashes with SIGKILL" in said


@pytest.mark.slow
def test_a_large_array_takes_little_more_than_its_size(tmp_path):
    (tmp_path / "test.c").write_text(TWO_THREADS.format(
        "", "static int a[1 << 22]; for (int i = 0; i < 1 << 22; i++) a[i] = i;" + JOIN))
    with subprocess.Popen([LOCKLAB, "check", tmp_path / "test.c", "--budget", "4s", "--json"],
                          stdout=subprocess.PIPE, text=True) as process:
        said = process.stdout.read()
        peak_kb = os.wait4(process.pid, 0)[2].ru_maxrss
    assert "violation" not in said and peak_kb < 250_000


SEQUENCE_WRITER = """atomic_store_explicit(&x, 1, memory_order_relaxed);
    atomic_thread_fence(memory_order_release); left = right = 1; x = 2;""".replace("\n", "")
SEQUENCE_READER = """int seen = x; long a = left, b = right;
    atomic_thread_fence(memory_order_acquire);
    if (seen % 2 == 0 && (BUG || x == seen)) assert(a == b);""".replace("\n", "") + JOIN


def test_relaxed_races_are_listed_and_what_lies_behind_them_is_tried(tmp_path):
    bodies = [tmp_path, SEQUENCE_WRITER, SEQUENCE_READER]
    assert two_threads(*bodies, "-DBUG=0", status=1)["kind"] == "data_race"
    [race] = two_threads(*bodies, "-DBUG=0", "--races", "relaxed")["races"]
    assert [(each["line"], each["name"]) for each in race] == [(12, "write"), (14, "read")]
    assert two_threads(*bodies, "-DBUG=1", "--races", "relaxed", status=1)["kind"] == "assertion"


def test_a_relaxed_race_reads_what_a_relaxed_atomic_may(tmp_path):
    copy = "static long seen; if (right) { memcpy(&seen, &left, 8); assert(seen); }"
    found = two_threads(tmp_path, "left = 1; right = 1;", copy + JOIN, "--races", "relaxed",
                        status=1)
    assert found["kind"] == "assertion" and any(step.get("stale") for step in found["trace"])


def test_a_race_that_is_wider_than_a_word_stays_one(tmp_path):
    found = two_threads(tmp_path, "memset(&wide, 1, 16);", "left = wide.a;" + JOIN, "--races",
                        "relaxed", status=1)
    assert found["kind"] == "data_race" and "wider than a word" in found["reason"]


@pytest.mark.parametrize("rule, status", [
    ("race:other", 0), ("race:^oth*r$", 0), ("race_top:main", 0), ("race:test.c", 0),
    ("race:^left$", 0), ("race:^ther", 1), ("race:right", 1), ("deadlock:other", 1)])
def test_a_suppression_is_for_what_it_names_alone(tmp_path_factory, rule, status):
    folder = tmp_path_factory.getbasetemp()
    (folder / "rules").write_text(f"\ufeff# meant\r\n\r\n  {rule}\r\n")
    found = two_threads(folder, "left = 1;", "left = 2;" + JOIN, "--suppress", folder / "rules",
                        status=status)
    assert (found["kind"], len(found["races"])) == (("data_race", 0) if status else ("", 1))


@pytest.mark.parametrize("before, after, status", [
    ('AnnotateBenignRaceSized("", 0, &left, 8, "");', "", 0),
    ('AnnotateBenignRaceSized("", 0, &right, 8, "");', "", 1),
    ('AnnotateIgnoreReadsBegin("", 0);', "AnnotateIgnoreReadsEnd();", 0),
    ('AnnotateIgnoreReadsBegin("", 0); AnnotateIgnoreReadsEnd();', "", 1)])
def test_annotations_for_benign_races_are_honoured(tmp_path, before, after, status):
    found = two_threads(tmp_path, "left = 1;", f"{before} y = left; {after}" + JOIN, status=status)
    assert found["kind"] == ("data_race" if status else "")


@pytest.mark.parametrize("flag, text, complaint", [
    ("--races", None, "must be one of report, relaxed"), ("--suppress", None, "cannot read"),
    ("--suppress", b"race:a\nrace\n", "rules:2: a suppression is like"),
    ("--suppress", b"racy:a\n", "rules:1:"), ("--suppress", "race:a".encode("utf-16"), "UTF-16")])
def test_bad_input_is_named(tmp_path, flag, text, complaint):
    if text:
        (tmp_path / "rules").write_bytes(text)
    done = run(LOCKLAB, "check", "ticket", flag, tmp_path / "rules")
    assert done.returncode == 2 and re.search(complaint, done.stderr)
