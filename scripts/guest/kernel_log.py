# SPDX-License-Identifier: GPL-2.0-only
"""Decides whether a guest's console shows trouble."""

import re

BOOTED = "locklab-vm: booted"
FINISHED = "locklab-vm: finished"
WARNING_LEVEL = 4

# A kernel without ACPI checks its APIC timer against the PIT, which fails if the host takes the
# vCPU away just then. It would go on with coarse timers, so init stops it.
SPOILT_BOOT = "APIC timer disabled due to verification failure"

# The kernel prints these at warning level, though nothing is wrong with it.
HARMLESS = re.compile("|".join([
    FINISHED,
    r"loading out-of-tree module taints kernel",
    r"kselftest: Running tests in",
    # A pinned thread's CPU was taken offline.
    r"process \d+ \(\S+\) no longer affine to cpu",
    r"select_fallback_rq: \d+ callbacks suppressed",
    # The host took a vCPU away in the middle of a timer interrupt or a clock check.
    r"hrtimer: interrupt took \d+ ns",
    r"clocksource: Long readout interval",
]))


def since_boot(console: str) -> str:
    """What was printed once the guest was up; everything, if it never was."""
    _, booted, rest = console.partition(BOOTED)
    return rest.lstrip() if booted else console


def is_spoilt_boot(console: str) -> bool:
    return SPOILT_BOOT in console and BOOTED not in console


def warnings(console: str) -> list[str]:
    """The lines of warning level or worse since the guest was up."""
    return [line for line in since_boot(console).splitlines()
            if (priority := re.match(r"<(\d+)>", line))
            and int(priority[1]) % 8 <= WARNING_LEVEL and not HARMLESS.search(line)]
