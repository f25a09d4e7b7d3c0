# SPDX-License-Identifier: GPL-2.0-only
"""Holds every check that the tests make to its verdict and its counts of executions.

A change that is meant to alter them is run with LOCKLAB_REPIN=1, which rewrites the pins of the
tests that ran. Its diff then shows what it did.
"""

import fcntl
import functools
import itertools
import os
import shutil
import subprocess
from collections import Counter
from pathlib import Path

FOLDER = Path(__file__).with_name("pins")
HEADING = "# check\tsubject\tverdict\texecutions of each client; (skipped); random; weakenings\n"

# What a subject does depends on its compilers, and on the libraries that come with them.
PINNED_COMPILER = "x86_64-linux-gnu 12, with clang-19"

OUT_OF_TIME = "as many as there was time for"

checks_so_far = Counter()


@functools.cache
def compiler():
    return " ".join(subprocess.check_output(["g++", flag], text=True).strip()
                    for flag in ("-dumpmachine", "-dumpversion")) + (
        ", with clang-19" if shutil.which("clang-19") else "")


def count_of(client):
    return str(client["executions"]) + "".join(f"+{client[name]}{name[0]}"
                                               for name in ("cut_short", "retried") if client[name])


def counts_of(result):
    if "budget ran out" in str(result):
        # The time may have run out while the last of them was having its loops followed.
        finished = [*itertools.takewhile(lambda each: each["verdict"] == "ok", result["clients"])]
        return " ".join([*map(count_of, finished[:-1]), OUT_OF_TIME])
    parts = [count_of(each) for each in result["clients"]]
    parts += [f"({each['executions']})" for each in result["skipped"]]
    if random := result["random"]:
        parts.append(f"random {random['executions']} in {random['steps']} steps")
    parts += [each["kind"] or each["verdict"] for each in result["weakenings"]]
    return " ".join(parts)


def rows_of(results):
    return [[each["subject"], each["kind"] or each["verdict"], counts_of(each)] for each in results]


def as_pinned(row):
    return [*row[:2], OUT_OF_TIME] if row[2].endswith(OUT_OF_TIME) else row


def agrees(found, pinned):
    """A busy machine may use up a check's budget. What was finished by then must still agree."""
    finished = found[2].removesuffix(OUT_OF_TIME)
    return as_pinned(found) == pinned or (
        found[:2] == pinned[:2] and finished != found[2] and f"{pinned[2]} ".startswith(finished))


def parsed(text):
    pins = {}
    for name, *row in (line.split("\t") for line in text.splitlines()[1:]):
        pins.setdefault(name, []).append(row)
    return pins


@functools.cache
def pins_in(table):
    file = FOLDER / f"{table}.tsv"
    return parsed(file.read_text()) if file.exists() else {}


def repin(table, name, rows):
    with open(FOLDER / f"{table}.tsv", "a+") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        file.seek(0)
        pins = parsed(file.read()) | {name: [as_pinned(row) for row in rows]}
        file.truncate(0)
        file.write(HEADING)
        file.writelines("\t".join([name, *row]) + "\n"
                        for name in sorted(pins) for row in pins[name])


def hold(table, name, rows):
    """With another compiler, only the verdicts."""
    if os.environ.get("LOCKLAB_REPIN"):
        assert compiler() == PINNED_COMPILER, f"the pins are made with g++ for {PINNED_COMPILER}"
        return repin(table, name, rows)
    same = agrees if compiler() == PINNED_COMPILER else lambda one, other: one[:2] == other[:2]
    differences = [f"- {pinned}\n+ {found}\n"
                   for found, pinned in itertools.zip_longest(rows, pins_in(table).get(name, []))
                   if not (found and pinned and same(found, pinned))]
    assert not differences, (f"{name} differs from pins/{table}.tsv:\n{''.join(differences)}"
                             "If that is meant, run it with LOCKLAB_REPIN=1.")


def hold_for_this_test(results):
    """On the pinned compiler. The test asserts for itself what must hold on any."""
    file, _, test = os.environ["PYTEST_CURRENT_TEST"].rpartition(" ")[0].partition("::")
    checks_so_far[file, test] += 1
    if compiler() == PINNED_COMPILER:
        hold(Path(file).stem.removeprefix("test_"),
             f"{test.removeprefix('test_')} {checks_so_far[file, test]}", rows_of(results))
