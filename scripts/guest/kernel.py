# SPDX-License-Identifier: GPL-2.0-only
"""A kernel to boot, with locklab built for it."""

import fcntl
import hashlib
import lzma
import re
from dataclasses import dataclass
from pathlib import Path

from . import Failure, debian, output_of, source

PROJECT = Path(__file__).resolve().parents[2]
NAMES = [*debian.KERNELS, *source.KERNELS]


def unpacked(name: str) -> Path:
    return source.kernel(name) if name in source.KERNELS else debian.kernel(name)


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
        return PROJECT / ("build/arm64/locklab" if self.userland else "build/locklab")

    def build_locklab(self) -> Path:
        """Bring the CLI and this kernel's locklab.ko up to date, and return the latter."""
        build = PROJECT / "build"
        build.mkdir(exist_ok=True)
        with open(build / ".lock", "wb") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            output_of("env", "-u", "MAKEFLAGS", "-u", "MAKELEVEL", "make", "-s", "-C", PROJECT,
                      "cli-arm64" if self.userland else "cli", "module",
                      f"KDIR={self.headers}", f"KNAME={self.name}")
        return build / "kernel" / self.name / "locklab.ko"

    def drivers(self, wanted: list[str]) -> list[bytes]:
        """The modules in `wanted` and all that they need, in the order of loading.

        One that has no file is taken to be built in.
        """
        files = {path.name.split(".")[0].replace("-", "_"): path
                 for path in self.modules.rglob("*.ko*") if path.suffix in (".ko", ".xz")}
        ordered = []

        def visit(name: str) -> None:
            path = files.pop(name.replace("-", "_"), None)
            if path is None:
                return
            code = path.read_bytes()
            if path.suffix == ".xz":
                code = lzma.decompress(code)
            for needs in re.findall(rb"\0depends=([\w,-]+)\0", code):
                for need in needs.decode().split(","):
                    visit(need)
            ordered.append(code)

        for name in wanted:
            visit(name)
        return ordered
