# SPDX-License-Identifier: GPL-2.0-only
"""The stand-ins for the C and C++ libraries, held to the real ones; and the faults they find."""

import functools
import os
import re

import pytest

from support import LOCKLAB, ROOT, check, check_text, needs_clang, run, succeed, sweep

LIBRARY = ROOT / "selftests/cli/library"
FAULTS = ROOT / "selftests/cli/programs/faults.c"
PROGRAMS = sorted(LIBRARY.glob("*.c*"))
CASES = [(program, name, bool(racy)) for program in PROGRAMS
         for racy, name in re.findall(r"^(RACY_)?CASE\((\w+)\)", program.read_text(), re.M)]

# So that no call is made in line.
CALLS = ["--cflags", "-O0 -fno-builtin", "--"]

pytestmark = [pytest.mark.usefixtures("own_cache"), needs_clang]


@pytest.fixture(scope="module")
def natively(tmp_path_factory):
    folder = tmp_path_factory.mktemp("native")

    @functools.cache
    def built(program):
        compiler = ["gcc"] if program.suffix == ".c" else ["g++", "-std=gnu++20"]
        succeed(*compiler, "-w", "-fno-builtin", "-pthread", program, "-o", folder / program.name,
                "-latomic")
        return folder / program.name

    return lambda program, case: tuple(succeed(built(program), "print", case).split())


@pytest.mark.parametrize("program, case, is_racy", CASES, ids=[each[1] for each in CASES])
def test_what_happens_natively_is_among_the_checkers_outcomes(natively, program, case, is_racy):
    outcomes = sorted({natively(program, case) for _ in range(20 if is_racy else 1)})
    assert all(outcomes)
    if not is_racy:
        assert check(program, *CALLS, "same", case, *outcomes[0])[0]["verdict"] == "ok"
    for values in outcomes if is_racy else []:
        [found] = check(program, *CALLS, "among", case, *values, status=1, pinned=False)
        assert "is_that_outcome" in found["reason"]


def test_a_stand_in_that_differed_would_be_noticed(natively):
    program, case, _ = next(each for each in CASES if not each[2])
    values = [*natively(program, case)[:-1], "12345"]
    assert "is_due" in check(program, *CALLS, "same", case, *values, status=1)[0]["reason"]
    assert check(program, *CALLS, "among", case, *values)[0]["verdict"] == "ok"


def stand_ins_named_in(file):
    return set(re.findall(r" [TU] locklab_model_(\S+)", succeed("nm", "--dynamic", file)))


def library_of(program):
    """The loader says which it is. Without its arguments, the program fails at once."""
    done = run(LOCKLAB, "check", program, *CALLS, env=os.environ | {"LD_DEBUG": "files"})
    return re.search(r"file=(\S+/locklab/plugins/\S+\.so)", done.stderr)[1]


def test_each_stand_in_has_such_a_program():
    called = set().union(*(stand_ins_named_in(library_of(each)) for each in PROGRAMS))
    assert "pthread_create" in called
    assert sorted(stand_ins_named_in(LOCKLAB) - called) == []


def faults_in(file):
    return re.findall(r"^FAULT\((\w+), (\w+)\)", file.read_text(), re.M)


def flags_for(kind):
    return ["--leaks"] if kind == "leak" else []


@pytest.mark.parametrize("kind, case", faults_in(FAULTS), ids=lambda it: it)
def test_a_fault_is_found(kind, case):
    assert check(FAULTS, *flags_for(kind), "--", case, "bug", status=1)[0]["kind"] == kind


@pytest.mark.parametrize("kind, case", sweep(
    faults_in(FAULTS), "leak", "copy_of_an_empty_optional", "local_that_a_thread_may_fill",
    "signal_to_the_later_waiter", "join_that_outlasts_an_exit", "string_that_is_printed"))
def test_without_its_fault_it_is_ok(kind, case):
    assert check(FAULTS, *flags_for(kind), "--", case)[0]["verdict"] == "ok"


CXX_FAULTS = """#include <atomic>
#include <cassert>
#include <chrono>
#include <future>
#include <map>
#include <mutex>
#include <sstream>
#include <stdexcept>
#include <thread>
#include <utility>
using namespace std;
mutex guard;
bool bug;
void beside(auto one, auto other) { jthread it(one); other(); }
void guarded(auto work) { unique_lock held(guard, defer_lock); if (!bug) held.lock(); work(); }
void insertion() {
    static map<int, int> all{{1, 1}, {2, 2}, {3, 3}, {4, 4}};
    beside([] { guarded([] { all[5]; }); }, [] { guarded([] { assert(all.count(1)); }); });
}
void stream() {
    static istringstream numbers("1 2");
    auto take = [] { guarded([] { long it; numbers >> it; }); };
    beside(take, take);
}
void throwing() {
    auto result = async(launch::async, [] { throw out_of_range("it"); });
    try { result.get(); } catch (const logic_error &) { if (bug) throw 7; }
}
void notification() {
    static atomic<long> flag;
    auto wait = [] { flag.wait(0); };
    jthread one(wait), other(wait);
    flag = 1;
    bug ? flag.notify_one() : flag.notify_all();
}
void steadiness() {
    static auto last = chrono::steady_clock::now();
    auto stamp = [] {
        auto now = chrono::steady_clock::now();
        lock_guard held(guard);
        assert((bug ? now : chrono::steady_clock::now()) >= exchange(last, now));
    };
    beside([=] { stamp(), stamp(); }, stamp);
}
int main(int count, char **words) {
    bug = count > 2;
    void (*all[])() = {insertion, stream, throwing, notification, steadiness};
    all[atoi(words[1])]();
}
"""


@pytest.mark.parametrize("number, kind", enumerate(
    ["data_race", "data_race", "uncaught_exception", "lost_wakeup", "assertion"]))
def test_the_cxx_library_is_judged_by_its_contract(tmp_path_factory, number, kind):
    folder = tmp_path_factory.getbasetemp()
    assert check_text(folder, "faults.cpp", CXX_FAULTS, "--", str(number))["verdict"] == "ok"
    assert check(folder / "faults.cpp", "--", str(number), "bug", status=1)[0]["kind"] == kind
