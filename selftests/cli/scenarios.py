# SPDX-License-Identifier: GPL-2.0-only
"""The scenarios of the modules in drivers/, which both the checker and a guest run."""

import re
from collections import namedtuple

from support import ROOT

DRIVERS = ROOT / "selftests/cli/drivers"
MODULES = [DRIVERS / f"{name}.c" for name in ("rules", "lifetimes", "primitives", "history")]

Scenario = namedtuple("Scenario", "module name kind words")

SCENARIOS = [Scenario(module, *row) for module in MODULES for row in re.findall(
    r'SCENARIO\((\w+),\s+(\w+),\s+"(.*?)"\)', module.read_text())]
