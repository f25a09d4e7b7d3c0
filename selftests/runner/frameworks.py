# SPDX-License-Identifier: GPL-2.0-only
"""Runs GoogleTest, pytest and kselftest programs, and reads their reports into one form."""

import os
import re
import subprocess
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal
from xml.etree import ElementTree

from . import ROOT


@dataclass(frozen=True)
class Outcome:
    test: str
    verdict: Literal["passed", "failed", "skipped"]
    reason: str = ""


@dataclass(frozen=True)
class Report:
    status: int
    output: str
    outcomes: list[Outcome]


def execute(*command: str | Path) -> tuple[int, str]:
    environment = {name: value for name, value in os.environ.items() if not name.startswith("MAKE")}
    done = subprocess.run(command, cwd=ROOT, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT, check=False,
                          env=environment | {"PYTHONDONTWRITEBYTECODE": "1"})
    return done.returncode, done.stdout.decode(errors="replace")


def junit_outcome(case: ElementTree.Element) -> Outcome:
    name, skip = case.get("name", ""), case.find("skipped")
    if case.find("failure") is not None or case.find("error") is not None:
        return Outcome(name, "failed")
    if skip is not None:  # GoogleTest puts the file and line above the reason
        return Outcome(name, "skipped", skip.get("message", "").strip().rpartition("\n")[2])
    if case.get("status") == "notrun":
        return Outcome(name, "skipped", "it is disabled")
    return Outcome(name, "passed")


def run_junit(*command: str | Path, report_flag: str) -> Report:
    with tempfile.TemporaryDirectory() as scratch:
        report = Path(scratch) / "report.xml"
        status, output = execute(*command, f"{report_flag}{report}")
        cases = ElementTree.parse(report).iter("testcase") if report.exists() else iter(())
    return Report(status, output, [junit_outcome(case) for case in cases])


def run_gtest(program: str) -> Report:
    # The sanitizers of GCC 12 cannot cope with the wide address randomisation of newer kernels.
    return run_junit("setarch", "-R", ROOT / program, report_flag="--gtest_output=xml:")


def run_pytest(words: Sequence[str], variables: Sequence[str] = ()) -> Report:
    return run_junit("env", *variables, "pytest-3", "-q", "--durations=0", "--durations-min=0.5",
                     "--strict-markers", "-p", "no:cacheprovider", *words,
                     report_flag="--junit-xml=")


def ktap_outcomes(output: str) -> list[Outcome]:
    return [Outcome(name, "failed" if failed else "skipped" if skip else "passed", reason.strip())
            for failed, name, skip, reason
            in re.findall(r"^(not )?ok \d+ (\S+)( # (?:SKIP|XFAIL)(.*))?", output, re.M)]


def run_kselftests(kernel: str, cpus: int, programs: str, flags: Sequence[str],
                   variables: Sequence[str] = ()) -> Report:
    """`programs` is a pattern below the tree's root."""
    run_all = f'for test; do "$test" {" ".join(flags)} || status=1; done; exit ${{status-0}}'
    status, output = execute("scripts/vm", "--kernel", kernel, "--cpus", str(cpus), "--tracing",
                             "--", "env", "LOCKLAB_HOTPLUG=1", *variables,
                             "sh", "-c", run_all, "sh", *sorted(ROOT.glob(programs)))
    return Report(status, output, ktap_outcomes(output))
