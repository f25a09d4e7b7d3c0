# SPDX-License-Identifier: GPL-2.0-only
"""Debian's packages, unpacked into the user's cache and never installed."""

import os
import re
import shutil
import sys
from pathlib import Path

from . import Failure, output_of
from .cache import cached

# What follows "linux-image-" in the name of each kernel's meta-package.
KERNELS = {"6.1": "amd64", "6.12": "6.12-amd64", "rt": "6.12-rt-amd64", "arm64": "6.12-arm64"}

# What an arm64 guest has in place of the host's /usr, and what the CLI is built against.
ARM64_PROGRAMS = """bash busybox-static coreutils dash findutils grep kmod libboost-context1.74.0
    libck0 libfmt9 libstdc++6 libtracefs1 liburing2 mount procps sed trace-cmd util-linux""".split()
ARM64_HEADERS = """libboost-context1.74-dev libck-dev libfmt-dev libtraceevent-dev libtracefs-dev
    liburing-dev""".split()


class Apt:
    """The system's apt; or, with `state`, one for arm64 that keeps its own lists there."""

    def __init__(self, state: Path | None = None) -> None:
        self.options = []
        if state:
            for directory in ("lists/partial", "archives/partial"):
                (state / directory).mkdir(parents=True)
            (state / "status").touch()
            self.options = [f"-o{each}" for each in (
                "APT::Architecture=arm64", "APT::Architectures=arm64", "Debug::NoLocking=1",
                f"Dir::State={state}", f"Dir::State::status={state}/status", f"Dir::Cache={state}")]
            output_of("apt-get", *self.options, "update")

    def dependencies(self, package: str, prefix: str) -> list[str]:
        """The packages that `package` depends on and whose names start with `prefix`."""
        listing = output_of("env", "LC_ALL=C", "apt-cache", *self.options, "depends", package)
        found = re.findall(rf"Depends: ({prefix}\S+)", listing.decode())
        if not found:
            raise Failure(f"apt does not know {package}; run apt-get update, on Debian 12")
        return found

    def with_dependencies(self, packages: list[str]) -> list[str]:
        plan = output_of("env", "LC_ALL=C", "apt-get", *self.options, "--simulate",
                         "--no-install-recommends", "install", *packages)
        return re.findall(r"^Inst (\S+)", plan.decode(), re.M)

    def unpack(self, packages: list[str], into: Path) -> None:
        print(f"unpacking {' '.join(packages)} into {into}", file=sys.stderr)
        output_of("apt-get", *self.options, "download", *packages, cwd=into)
        for archive in into.glob("*.deb"):
            output_of("dpkg", "-x", archive, into)
            archive.unlink()


def kernel(name: str) -> Path:
    """A directory with the kernel's `vmlinuz`, its `modules`, and its headers as `build`."""

    def fill(entry: Path) -> None:
        apt = Apt(entry / "apt" if name == "arm64" else None)
        image = apt.dependencies(f"linux-image-{KERNELS[name]}", "linux-image-")[0]
        release = image.removeprefix("linux-image-")
        headers = f"linux-headers-{release}"
        apt.unpack([image, headers, *apt.dependencies(headers, "linux-headers-")], entry)
        Apt().unpack(apt.dependencies(headers, "linux-kbuild-"), entry)  # its programs run here

        makefile = entry / "usr/src" / headers / "Makefile"
        makefile.write_text(makefile.read_text().replace(" /usr/src/", f" {entry}/usr/src/"))
        (entry / "build").symlink_to(f"usr/src/{headers}")
        (entry / "vmlinuz").symlink_to(f"boot/vmlinuz-{release}")
        (entry / "modules").symlink_to(f"lib/modules/{release}/kernel")
        if name == "arm64":
            fill_arm64_root(apt, entry / "root")
            shutil.rmtree(entry / "apt")

    return cached(f"linux-{name}", fill)


def fill_arm64_root(apt: Apt, root: Path) -> None:
    """Everything goes under usr/, as on the host, and no link leads out of it."""
    root.mkdir()
    apt.unpack(apt.with_dependencies(ARM64_PROGRAMS) + ARM64_HEADERS, root)
    for name in ("bin", "sbin", "lib"):
        shutil.copytree(root / name, root / "usr" / name, symlinks=True, dirs_exist_ok=True)
        shutil.rmtree(root / name)
        (root / name).symlink_to(f"usr/{name}")
    for link in (root / "usr").rglob("*"):
        if link.is_symlink() and (target := link.readlink()).is_absolute():
            link.unlink()
            link.symlink_to(os.path.relpath(root / target.relative_to("/"), link.parent))
