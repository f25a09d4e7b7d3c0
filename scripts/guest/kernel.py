# SPDX-License-Identifier: GPL-2.0-only
"""A kernel to boot, with locklab built for it."""

import fcntl
import hashlib
import lzma
import os
import re
import shutil
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from . import Failure, output_of, packaged, source
from .cache import cached

PROJECT = Path(__file__).resolve().parents[2]
# `make install` leaves the scripts and the module's sources in PREFIX/share/locklab.
INSTALLED = not (PROJECT / "Makefile").exists()
MAKE = ["env", "-u", "MAKEFLAGS", "-u", "MAKELEVEL", "make", "-s"]
NAMES = [*packaged.KERNELS, *source.KERNELS]

# A driver's code, by the last suffix of its file.
READERS: dict[str, Callable[[Path], bytes]] = {
    ".ko": Path.read_bytes,
    ".xz": lambda path: lzma.decompress(path.read_bytes()),
    ".zst": lambda path: output_of("zstd", "--decompress", "--stdout", path),
}


def unpacked(name: str) -> Path:
    return source.kernel(name) if name in source.KERNELS else packaged.kernel(name)


@dataclass(frozen=True)
class Kernel:
    name: str
    image: Path
    headers: Path
    modules: Path
    userland: Path | None = None  # for another architecture, in place of the host's /usr

    @staticmethod
    def find(choice: str) -> "Kernel":
        if choice in NAMES:
            root = unpacked(choice)
            return Kernel(choice, root / "vmlinuz", root / "build", root / "modules",
                          root / "root/usr" if choice == "arm64" else None)
        tree = Path(choice).resolve()
        image = tree / "arch/x86/boot/bzImage"
        if not image.is_file():
            raise Failure(f"--kernel {choice}: not one of {', '.join(NAMES)}, "
                          "and not a build directory with arch/x86/boot/bzImage")
        return Kernel("tree-" + hashlib.sha256(bytes(tree)).hexdigest()[:8], image, tree, tree)

    @property
    def cli(self) -> Path:
        if INSTALLED:
            return PROJECT.parents[1] / "bin/locklab"
        return PROJECT / ("build/arm64/locklab" if self.userland else "build/locklab")

    def build_locklab(self) -> Path:
        """Bring the CLI and this kernel's locklab.ko up to date, and return the latter."""
        if INSTALLED:
            return self.build_in_cache()
        build = PROJECT / "build"
        module = build / "kernel" / self.name / "locklab.ko"
        if not (module.exists() and self.cli.exists()):
            self.announce("locklab", "a few minutes")
        build.mkdir(exist_ok=True)
        with open(build / ".lock", "wb") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            output_of(*MAKE, "-C", PROJECT, "cli-arm64" if self.userland else "cli", "module",
                      f"KDIR={self.headers}", f"KNAME={self.name}")
        return module

    def announce(self, what: str, time: str) -> None:
        print(f"building {what} for the {self.name} kernel, which takes {time}, once",
              file=sys.stderr)

    def build_in_cache(self) -> Path:
        """Installed sources are read-only, so a copy is built, once for each content."""
        if self.userland:
            raise Failure("an arm64 guest needs a cross-built CLI; run scripts/vm in a source tree")
        sources = [path for part in ("Kbuild", "module/**/*", "uapi/*")
                   for path in sorted(PROJECT.glob(part)) if path.is_file()]
        digest = hashlib.sha256(b"".join(path.read_bytes() for path in [self.image, *sources]))

        def fill(entry: Path) -> None:
            self.announce("the module", "a minute or two")
            for path in sources:
                copy = entry / path.relative_to(PROJECT)
                copy.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(path, copy)
            output_of(*MAKE, f"-j{os.cpu_count()}", "-C", self.headers, f"M={entry}", "modules")

        return cached(f"module-{self.name}-{digest.hexdigest()[:8]}", fill) / "locklab.ko"

    def drivers(self, wanted: list[str]) -> list[bytes]:
        """The modules in `wanted` and all that they need, in the order of loading.

        One that has no file is taken to be built in.
        """
        files = {path.name.split(".")[0].replace("-", "_"): path
                 for path in self.modules.rglob("*.ko*") if path.suffix in READERS}
        ordered = []

        def visit(name: str) -> None:
            path = files.pop(name.replace("-", "_"), None)
            if path is None:
                return
            code = READERS[path.suffix](path)
            for needs in re.findall(rb"\0depends=([\w,-]+)\0", code):
                for need in needs.decode().split(","):
                    visit(need)
            ordered.append(code)

        for name in wanted:
            visit(name)
        return ordered
