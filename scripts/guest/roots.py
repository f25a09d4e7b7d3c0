# SPDX-License-Identifier: GPL-2.0-only
"""Trees of programs that the host does not have: an arm64 /usr, and a kernel's own compiler."""

import os
import re
import shlex
import shutil
from pathlib import Path

from .apt import PrivateApt

# What an arm64 guest has in place of the host's /usr, and what the CLI is built against.
ARM64_PROGRAMS = """bash bsdutils busybox-static coreutils dash findutils grep kmod libstdc++6 mount
    procps sed trace-cmd util-linux""".split()
ARM64_LIBRARIES = ["libboost-context", "libck", "libdw", "libelf", "libfmt", "libtraceevent",
                   "libtracefs", "liburcu", "liburing"]

LIBRARIES = "usr/lib/x86_64-linux-gnu"
LOADER = "ld-linux-x86-64.so.2"


def unpack_root(apt: PrivateApt, packages: list[str], root: Path) -> None:
    """Everything goes under usr/, as on the host, and no link leads out of it."""
    apt.unpack(packages, root)
    for name in ("bin", "sbin", "lib"):
        if (root / name).is_dir() and not (root / name).is_symlink():
            shutil.copytree(root / name, root / "usr" / name, symlinks=True, dirs_exist_ok=True)
            shutil.rmtree(root / name)
        if not (root / name).is_symlink():
            (root / name).symlink_to(f"usr/{name}")
    for link in (root / "usr").rglob("*"):
        if link.is_symlink() and (target := link.readlink()).is_absolute():
            link.unlink()
            link.symlink_to(os.path.relpath(root / target.relative_to("/"), link.parent))


def unpack_arm64(apt: PrivateApt, root: Path) -> None:
    """The names of libraries change with each release, so they are found from their headers."""
    libraries = apt.family([f"{name}-dev" for name in ARM64_LIBRARIES], "|".join(ARM64_LIBRARIES))
    headers = [name for name in libraries if name.endswith("-dev")]
    programs = ARM64_PROGRAMS + [name for name in libraries if name not in headers]
    unpack_root(apt, apt.with_dependencies(programs) + headers, root)


def is_dynamic_program(path: Path) -> bool:
    if path.is_symlink() or not path.is_file() or ".so" in path.suffixes:
        return False
    with open(path, "rb") as file:
        start = file.read(4096)
    return start.startswith(b"\x7fELF") and LOADER.encode() in start


def run_within(root: Path, program: Path) -> None:
    """Replace `program` with a script that runs it on the C library of `root`."""
    real = program.rename(program.with_name(program.name + ".elf"))
    loader = shlex.join([f"{root}/{LIBRARIES}/{LOADER}", "--library-path", f"{root}/{LIBRARIES}"])
    program.write_text(f"#!/bin/sh\nPATH={shlex.quote(f'{root}/usr/bin')}:$PATH "
                       f'exec {loader} --argv0 "$0" {shlex.quote(str(real))} "$@"\n')
    program.chmod(0o755)


def unpack_compiler(apt: PrivateApt, kbuild: list[str], headers: Path, root: Path) -> None:
    """Give the kernel of another release the compiler that built it, and what its tools need.

    `headers` is the directory for `make -C`, which from now on uses them.
    """
    variables = headers / ".kernelvariables"
    version = re.findall(r"gcc-(\d+)", variables.read_text())[0]
    wanted = apt.with_dependencies([f"g++-{version}", "pahole", *kbuild])
    unpack_root(apt, [name for name in wanted if name not in kbuild and not name.endswith("-dev")],
                root)
    for tree in (root / "usr", (headers / "scripts").resolve().parent):
        for program in [path for path in tree.rglob("*") if is_dynamic_program(path)]:
            run_within(root, program)
    with open(variables, "a") as file:
        print(f"override CROSS_COMPILE = {root}/usr/bin/x86_64-linux-gnu-",
              f"override PAHOLE = {root}/usr/bin/pahole", sep="\n", file=file)
