# SPDX-License-Identifier: GPL-2.0-only
"""Kernels from a distribution's packages, unpacked into the user's cache and never installed."""

import re
import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from . import Failure, roots
from .apt import Apt, PrivateApt
from .cache import cached, is_cached, named_for

# The packages that one release of a kernel is split into, besides its image.
PARTS = r"linux-(base|binary|headers|kbuild|modules)-\d"


@dataclass(frozen=True)
class Offer:
    flavours: tuple[str, ...]  # what may follow "linux-image-" in its meta-package's name
    series: str = ""  # how its release starts
    suites: tuple[str, ...] = ()  # Debian's, for a host whose own apt does not offer it

    def release_in(self, apt: Apt) -> str | None:
        images = apt.dependencies([f"linux-image-{flavour}" for flavour in self.flavours],
                                  rf"linux-image-(?=\d){re.escape(self.series)}")
        return images[0].removeprefix("linux-image-") if images else None


KERNELS = {
    "6.1": Offer(("amd64",), "6.1.", ("bookworm",)),
    "6.12": Offer(("6.12-amd64", "amd64"), "6.12.", ("trixie",)),
    "rt": Offer(("6.12-rt-amd64", "rt-amd64"), "6.12.", ("trixie",)),
    "arm64": Offer(("6.12-arm64", "arm64"), "6.12."),
    "stock": Offer(("generic", "amd64")),  # Ubuntu's, then Debian's
    "latest": Offer(("amd64",), suites=("stable", "stable-backports")),
}


def entry_name(name: str) -> str:
    plain = f"linux-{name}"
    in_root = roots.ARM64_PROGRAMS + roots.ARM64_LIBRARIES
    return named_for(plain, in_root) if name == "arm64" else plain


def offered() -> Iterator[str]:
    """The kernels that the host's own apt has for a guest, the default first."""
    def is_offered(name: str) -> bool:
        return is_cached(entry_name(name)) or bool(KERNELS[name].release_in(Apt()))

    found = False
    for name in filter(is_offered, ("6.12", "6.1")):
        found = True
        yield name
    if not found:
        if not is_offered("stock"):
            raise Failure("apt offers no x86-64 kernel for a guest: neither linux-image-amd64 "
                          "nor linux-image-generic; run apt-get update")
        yield "stock"


def default() -> str:
    return next(offered())


def find(name: str, state: Path) -> tuple[Apt, str]:
    """An apt that has the kernel, and its release."""
    offer = KERNELS[name]
    apt = PrivateApt(state, architecture="arm64") if name == "arm64" else Apt()
    release = offer.release_in(apt) if name != "latest" else None
    if not release and offer.suites:
        apt = PrivateApt(state, offer.suites)
        release = offer.release_in(apt)
    if not release:
        raise Failure(f"apt does not offer the {name} kernel, as linux-image-"
                      f"{' or linux-image-'.join(offer.flavours)}; run apt-get update")
    return apt, release


def link_first(link: Path, *candidates: str) -> None:
    for candidate in candidates:
        if (link.parent / candidate).exists():
            link.symlink_to(candidate)
            return
    raise Failure(f"the kernel's packages have none of {', '.join(candidates)}")


def kernel(name: str) -> Path:
    """A directory with the kernel's `vmlinuz`, its `modules`, and its headers as `build`."""

    def fill(entry: Path) -> None:
        apt, release = find(name, entry / "apt")
        parts = apt.family([f"linux-image-{release}", f"linux-headers-{release}"], PARTS)
        kbuild = [part for part in parts if part.startswith("linux-kbuild-")]
        if name == "arm64":  # whose build tools must run here
            apt.unpack([part for part in parts if part not in kbuild], entry)
            Apt().unpack(kbuild, entry)
        else:
            apt.unpack(parts, entry)

        link_first(entry / "build", f"usr/src/linux-headers-{release}")
        link_first(entry / "vmlinuz", f"boot/vmlinuz-{release}",
                   f"usr/lib/modules/{release}/vmlinuz")
        link_first(entry / "modules", f"lib/modules/{release}/kernel",
                   f"usr/lib/modules/{release}/kernel")
        makefile = entry / "build/Makefile"
        makefile.write_text(re.sub(r"(?<=[ =])/usr/src/", lambda _: f"{entry}/usr/src/",
                                   makefile.read_text()))

        if isinstance(apt, PrivateApt):
            if name == "arm64":
                roots.unpack_arm64(apt, entry / "root")
            else:
                roots.unpack_compiler(apt, kbuild, entry / "build", entry / "compiler")
            shutil.rmtree(entry / "apt")

    return cached(entry_name(name), fill)
