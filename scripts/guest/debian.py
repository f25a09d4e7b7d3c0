# SPDX-License-Identifier: GPL-2.0-only
"""Debian's kernel packages, unpacked into the user's cache and never installed."""

import fcntl
import os
import re
import shutil
import sys
from collections.abc import Callable
from pathlib import Path

from . import Failure, output_of

# What follows "linux-image-" in the name of each kernel's meta-package.
FLAVOURS = {"6.1": "amd64", "6.12": "6.12-amd64", "rt": "6.12-rt-amd64"}

SOURCE = "linux-source-6.12"
TOOLS = [
    "scripts/checkpatch.pl",
    "scripts/const_structs.checkpatch",
    "scripts/spelling.txt",
    "tools/testing/selftests/kselftest",
    "tools/testing/selftests/kselftest.h",
    "tools/testing/selftests/kselftest_harness.h",
    "tools/testing/selftests/lib.mk",
    "tools/testing/selftests/run_kselftest.sh",
]


def cached(name: str, fill: Callable[[Path], None]) -> Path:
    """The cache entry `name`, made by `fill` unless it is there and whole."""
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "locklab"
    entry = cache / name
    stamp = entry / ".complete"
    if stamp.exists():
        return entry
    cache.mkdir(parents=True, exist_ok=True)
    with open(cache / f"{name}.lock", "wb") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not stamp.exists():
            shutil.rmtree(entry, ignore_errors=True)
            entry.mkdir()
            fill(entry)
            stamp.touch()
    return entry


def dependencies(package: str, prefix: str) -> list[str]:
    """The packages that `package` depends on and whose names start with `prefix`."""
    listing = output_of("env", "LC_ALL=C", "apt-cache", "depends", package).decode()
    found = re.findall(rf"Depends: ({prefix}\S+)", listing)
    if not found:
        raise Failure(f"apt does not know {package}; run apt-get update, on Debian 12")
    return found


def unpack(packages: list[str], into: Path) -> None:
    print(f"unpacking {' '.join(packages)} into {into}", file=sys.stderr)
    output_of("apt-get", "download", *packages, cwd=into)
    for archive in into.glob("*.deb"):
        output_of("dpkg", "-x", archive, into)
        archive.unlink()


def kernel(name: str) -> Path:
    """A directory with the kernel's `vmlinuz`, its `modules`, and its headers as `build`."""

    def fill(entry: Path) -> None:
        image = dependencies(f"linux-image-{FLAVOURS[name]}", "linux-image-")[0]
        release = image.removeprefix("linux-image-")
        headers = f"linux-headers-{release}"
        unpack([image, headers, *dependencies(headers, "linux-(?:headers|kbuild)-")], entry)

        makefile = entry / "usr/src" / headers / "Makefile"
        makefile.write_text(makefile.read_text().replace(" /usr/src/", f" {entry}/usr/src/"))
        (entry / "build").symlink_to(f"usr/src/{headers}")
        (entry / "vmlinuz").symlink_to(f"boot/vmlinuz-{release}")
        (entry / "modules").symlink_to(f"lib/modules/{release}/kernel")

    return cached(f"linux-{name}", fill)


def tools() -> Path:
    """The parts of the kernel's source tree that the tests and the linters use."""

    def fill(entry: Path) -> None:
        unpack([SOURCE], entry)
        members = [f"{SOURCE}/{path}" for path in TOOLS]
        output_of("tar", "-xf", f"usr/src/{SOURCE}.tar.xz", "--strip-components=1", *members,
                  cwd=entry)
        shutil.rmtree(entry / "usr")

    return cached("tools", fill)
