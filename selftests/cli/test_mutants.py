# SPDX-License-Identifier: GPL-2.0-only
"""One small change at a time to each of our locks. What torture catches, check must not pass."""

import json
import re
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from support import LOCKLAB, ROOT, run

CORE = ROOT / "module/core"
OUR_LOCKS = {
    "locks/xchg.hpp": "xchg_lock", "locks/ttas.hpp": "ttas_lock", "locks/cas.hpp": "cas_lock",
    "locks/ticket.hpp": "ticket_lock", "locks/mcs.hpp": "mcs_lock", "locks/clh.hpp": "clh_lock",
    "locks/adaptive.hpp": "adaptive_lock", "locks/peterson.hpp": "peterson_lock",
    "locks/preemptible.hpp": "preemptible_lock", "locks/nested.hpp": "nested_lock",
    "sleeping/yield.hpp": "yield_lock", "sleeping/futex_mutex.hpp": "futex_mutex",
    "sleeping/two_phase.hpp": "two_phase_lock", "sleeping/queue_mutex.hpp": "queue_mutex",
    "sleeping/park_mutex.hpp": "park_mutex", "locks/rw_spin.hpp": "rw_spin_lock",
    "locks/rw_phase_fair.hpp": "rw_phase_fair_lock", "locks/rw_bravo.hpp": "rw_bravo_lock",
    "locks/seqlock.hpp": "sequence_lock", "sleeping/rw_mutex.hpp": "rw_mutex",
    "locks/qspin.hpp": "qspin_lock", "locks/cna.hpp": "basic_cna_lock<2>",
    "locks/hemlock.hpp": "hemlock", "locks/reciprocating.hpp": "reciprocating_lock",
}

PLACE = r"(?:[\w\[\]]|\(\)|\.(?!store|load)|->(?!store|load))+"
CHANGES = {
    "drop a store": [(r"(?<=[ {])(?:exchange\(.*\)->)?" + PLACE + r"\.store\(.*?\);", "{}"),
                     (r"\bwake_one\(.*\);", "{}")],
    "weaken an order": [(r"\b(acquire|release)\b(?=[,)])", "relaxed"), (r"\bacq_rel\b", "acquire"),
                        (r"\bacq_rel\b", "release"), (r"\bseq_cst\b", "acq_rel")],
    "flip a test": [(r" == ", " != "), (r" != ", " == "), (r" >= ", " < "),
                    (r"(?<=[( ])!(?=[a-z])", ""), (r"if \((?!!)([^;]*)\)$", r"if (!(\1))")],
    "narrow an access": [(rf"(?<=[ !({{])({PLACE})\.(store|load)\(", r"low_byte(\1).\2(")],
}

# It is wrong only for a lock at a multiple of 256, and the checker tries one layout of memory.
DEPENDS_ON_AN_ADDRESS = "low_byte(self.head_of).store(nullptr, relaxed);"

NARROWING = """#include <locklab/plugin.hpp>
template <class T> struct narrowed {
    locklab::atomic<locklab::u8> &byte;
    T load(locklab::memory_order order) { return (T)(locklab::usize)byte.load(order); }
    void store(T it, locklab::memory_order order) { byte.store((locklab::usize)it, order); }
};
template <class T> narrowed<T> low_byte(const locklab::atomic<T> &whole)
{
    return {(locklab::atomic<locklab::u8> &)whole};
}
"""


def mutants_of(source):
    lines = source.splitlines()
    for number, line in enumerate(lines):
        code = line.split("//")[0].rstrip()
        for kind, changes in CHANGES.items():
            for pattern, replacement in changes:
                for found in re.finditer(pattern, code):
                    changed = code[:found.start()] + found.expand(replacement) + code[found.end():]
                    yield kind, changed.strip(), "\n".join([*lines[:number], changed,
                                                            *lines[number + 1:]])


def write_mutants(directory):
    for name, lock in OUR_LOCKS.items():
        for number, (kind, line, source) in enumerate(mutants_of((CORE / name).read_text())):
            header = directory / f"{Path(name).stem}_{number}.hpp"
            header.write_text(f"{NARROWING}{source}\nusing mutant = locklab::{lock};\n"
                              "LOCKLAB_LOCK(mutant);\n")
            yield header, name, kind, line


@pytest.mark.usefixtures("own_cache")
def test_no_mutant_that_torture_catches_is_ok(tmp_path):
    """The checks go two at a time, and each torture then has the machine to itself."""
    mutants = list(write_mutants(tmp_path))
    with ThreadPoolExecutor(2) as pool:
        checks = list(pool.map(lambda each: run(LOCKLAB, "check", each[0], "--json"), mutants))

    counts, missed, uncompiled = Counter(), [], []
    for (header, name, kind, line), checked in zip(mutants, checks):
        if checked.returncode == 2:
            uncompiled.append((name, line, checked.stderr))
            continue
        [result] = json.loads(checked.stdout)["results"]
        counts[kind, result["verdict"]] += 1
        if result["verdict"] == "ok":
            print(f"{name}: {kind}: {line}")
            tortured = run(LOCKLAB, "torture", header, "--duration", "2s")
            assert tortured.returncode in (0, 1), tortured.stderr
            if line != DEPENDS_ON_AN_ADDRESS:
                missed += [(name, line, tortured.stdout)] * tortured.returncode

    print(*sorted(counts.items()), sep="\n")
    print("did not compile:", *[each[:2] for each in uncompiled], sep="\n")
    assert not missed
    assert len(uncompiled) < counts.total() / 20, uncompiled
    assert all(counts[kind, "violation"] >= 5 for kind in CHANGES)
