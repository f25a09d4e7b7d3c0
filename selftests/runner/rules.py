# SPDX-License-Identifier: GPL-2.0-only
"""What fails a suite, besides a test that fails."""

from dataclasses import dataclass
from fnmatch import fnmatchcase

from .frameworks import Outcome, Report


@dataclass(frozen=True)
class AllowedSkip:
    """A line of selftests/skips."""

    suites: list[str]
    test: str
    reason: str

    def covers(self, suite: str, skip: Outcome) -> bool:
        return (any(fnmatchcase(suite, each) for each in self.suites)
                and fnmatchcase(skip.test, self.test) and skip.reason == self.reason)


def allowed_skips(text: str) -> list[AllowedSkip]:
    allowed = []
    for line in text.splitlines():
        if not line.strip() or line.startswith("#"):
            continue
        fields = [field.strip() for field in line.split("|")]
        if len(fields) != 3 or not all(fields):
            raise ValueError(f"not of the form SUITES | TEST | REASON: {line}")
        allowed.append(AllowedSkip(fields[0].split(), fields[1], fields[2]))
    return allowed


def judge(suite: str, report: Report, allowed: list[AllowedSkip]) -> list[Outcome]:
    """The report's outcomes, with a failure for each rule that it breaks."""
    def checked(it: Outcome) -> Outcome:
        if it.verdict != "skipped" or any(each.covers(suite, it) for each in allowed):
            return it
        return Outcome(it.test, "failed", f"selftests/skips does not list its skip: {it.reason}")

    outcomes = [checked(each) for each in report.outcomes]
    verdicts = {each.verdict for each in outcomes}
    if "failed" in verdicts:
        return outcomes
    if report.status != 0:  # a crash, a sanitizer's report or a kernel warning
        return [*outcomes, Outcome(suite, "failed", f"it exited with {report.status}")]
    if "passed" not in verdicts:
        why = "all its tests were skipped" if outcomes else "it has no tests"
        return [*outcomes, Outcome(suite, "failed", why)]
    return outcomes
