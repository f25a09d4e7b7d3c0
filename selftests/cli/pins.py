# SPDX-License-Identifier: GPL-2.0-only
"""Holds every check that the tests make to its verdict and its counts of executions.

A change that is meant to alter them is run with LOCKLAB_REPIN=1, which rewrites the pins of the
tests that ran. Its diff then shows what it did.
"""

import fcntl
import functools
import os
import shutil
import subprocess
from collections import Counter
from pathlib import Path

FOLDER = Path(__file__).with_name("pins")
HEADING = "# check\tsubject\tverdict\texecutions of each client; (skipped); random; weakenings\n"

# What a subject does depends on its compilers, and on the libraries that come with them.
PINNED_COMPILER = "x86_64-linux-gnu 12, with clang-19"

checks_so_far = Counter()


@functools.cache
def compiler():
    return " ".join(subprocess.check_output(["g++", flag], text=True).strip()
                    for flag in ("-dumpmachine", "-dumpversion")) + (
        ", with clang-19" if shutil.which("clang-19") else "")


def counts_of(result):
    if "budget ran out" in str(result):
        return "as many as there was time for"
    parts = [str(each["executions"]) + "".join(f"+{each[name]}{name[0]}" for name in
                                               ("cut_short", "retried") if each[name])
             for each in result["clients"]]
    parts += [f"({each['executions']})" for each in result["skipped"]]
    if random := result["random"]:
        parts.append(f"random {random['executions']} in {random['steps']} steps")
    parts += [each["kind"] or each["verdict"] for each in result["weakenings"]]
    return " ".join(parts)


def rows_of(results):
    return [[each["subject"], each["kind"] or each["verdict"], counts_of(each)] for each in results]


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
        pins = parsed(file.read()) | {name: rows}
        file.truncate(0)
        file.write(HEADING)
        file.writelines("\t".join([name, *row]) + "\n"
                        for name in sorted(pins) for row in pins[name])


def hold(table, name, rows):
    """With another compiler, only the verdicts."""
    if os.environ.get("LOCKLAB_REPIN"):
        assert compiler() == PINNED_COMPILER, f"the pins are made with g++ for {PINNED_COMPILER}"
        return repin(table, name, rows)
    width = 3 if compiler() == PINNED_COMPILER else 2
    found, pinned = ([row[:width] for row in each] for each in (rows, pins_in(table).get(name, [])))
    assert found == pinned, (f"{name} differs from pins/{table}.tsv:\n" + "".join(
        f"{sign} {row}\n" for sign, these, those in (("-", pinned, found), ("+", found, pinned))
        for row in these if row not in those) + "If that is meant, run it with LOCKLAB_REPIN=1.")


def hold_for_this_test(results):
    """On the pinned compiler. The test asserts for itself what must hold on any."""
    file, _, test = os.environ["PYTEST_CURRENT_TEST"].rpartition(" ")[0].partition("::")
    checks_so_far[file, test] += 1
    if compiler() == PINNED_COMPILER:
        hold(Path(file).stem.removeprefix("test_"),
             f"{test.removeprefix('test_')} {checks_so_far[file, test]}", rows_of(results))
