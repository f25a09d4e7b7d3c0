# SPDX-License-Identifier: GPL-2.0-only
"""The debug kernel agrees with check --linux, on each scenario that it can judge."""

import pytest

from scenarios import MODULES, SCENARIOS
from support import VM, run

IN_GUEST = [VM, "--kernel", "debug", "--module"]


@pytest.mark.parametrize("module", MODULES, ids=lambda path: path.stem)
def test_the_kernel_has_nothing_to_say_of_the_right_forms(module, tmp_path):
    names = [each.name for each in SCENARIOS if each.module == module]
    done = run(*IN_GUEST, module, "--", "sh", "-c", f"""for name in {" ".join(names)}; do
        rmmod {module.stem} && insmod $MODULE scenario=$name && echo $name; done""", cwd=tmp_path)
    assert (done.returncode, done.stdout.split()) == (0, names), done.stderr


@pytest.mark.parametrize("it", [each for each in SCENARIOS if each.words], ids=lambda it: it.name)
def test_the_kernel_reports_the_wrong_form(it, tmp_path):
    done = run(*IN_GUEST, it.module, "--timeout", "120", "--parameter", f"scenario={it.name}",
               "--parameter", "wrong=1", cwd=tmp_path)
    assert done.returncode == 125 and it.words in done.stderr, done.stderr
