# SPDX-License-Identifier: GPL-2.0-only
"""Every command that the README shows. What needs root runs in a guest, or into DESTDIR."""

import os
import re

import pytest

from support import ROOT, VM, run

BLOCKS = [[line.partition(" #")[0].strip() for line in block.splitlines()]
          for block in re.findall(r"```sh\n(.*?)```", (ROOT / "README.md").read_text(), re.S)]


@pytest.mark.parametrize("block", BLOCKS, ids=lambda block: block[0])
def test_a_block_of_commands(tmp_path, block):
    # `make test` would run for ever were it to come here again, so it gets one suite.
    environment = os.environ | {"SUITES": "unit-plain", "DESTDIR": str(tmp_path),
                                "KDIR": run(ROOT / "scripts/fetch", "default").stdout.strip()}
    in_guest = [line.removeprefix("sudo ") for line in block
                if line.startswith("sudo ") and not line.startswith("sudo make ")]
    on_host = [line.removeprefix("sudo ") for line in block
               if line.removeprefix("sudo ") not in in_guest]
    assert not re.search(r"\b(insmod|modprobe|rmmod|apt|dpkg)\b", " ".join(on_host))
    commands = [["sh", "-c", line] for line in on_host]
    if in_guest:
        commands.append([VM, "--", "sh", "-ec", "\n".join(["rmmod locklab", *in_guest])])
    for command in commands:
        done = run(*command, cwd=ROOT, env=environment, timeout=1200)
        assert done.returncode == 0, f"{command}\n{done.stdout}{done.stderr}"
