# SPDX-License-Identifier: GPL-2.0-only
"""A user's own module, built for a guest and loaded around its command."""

import re
import shlex
from pathlib import Path

from . import output_of
from .kernel import MAKE, Kernel


def build(source: Path, macros: list[str], kernel: Kernel, scratch: Path) -> Path:
    """It is built through a link, so that nothing is left beside the source."""
    name = re.sub(r"\W", "_", source.stem)
    folder = scratch / "module"
    folder.mkdir()
    (folder / f"{name}.c").symlink_to(source.resolve())
    (folder / "beside").symlink_to(source.resolve().parent)
    flags = shlex.join([f"-iquote{folder}/beside", *(f"-D{each}" for each in macros)])
    (folder / "Kbuild").write_text(f"obj-m := {name}.o\nccflags-y := {flags.replace('$', '$$')}\n")
    cross = ["ARCH=arm64", "CROSS_COMPILE=aarch64-linux-gnu-"] if kernel.userland else []
    output_of(*MAKE, "-C", kernel.headers, f"M={folder}", *cross, "CONFIG_DEBUG_INFO_BTF_MODULES=",
              "modules")
    return folder / f"{name}.ko"


def around(command: list[str], built: Path, parameters: list[str]) -> list[str]:
    """One that has no module_exit stays loaded. The command finds the file in $MODULE."""
    load = shlex.join(["insmod", str(built), *parameters])
    return ["sh", "-c", f"""export MODULE={shlex.quote(str(built))}; {load} || exit
                            "$@"; status=$?; rmmod {built.stem} 2>/dev/null; exit $status""",
            "sh", *command]
