# SPDX-License-Identifier: GPL-2.0-only
"""Finds packages and unpacks them. It needs no root, and installs nothing."""

import re
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path

from . import Failure, output_of


class Apt:
    """The host's apt."""

    def __init__(self) -> None:
        self.options: list[str | Path] = []
        if not shutil.which("apt-get"):
            raise Failure("there is no apt here to fetch a kernel with; "
                          "give --kernel a build directory of your own")

    def ask(self, program: str, *words: str, cwd: Path | None = None) -> str:
        return output_of("env", "LC_ALL=C", program, *self.options, *words, cwd=cwd).decode()

    def dependencies(self, packages: Sequence[str], pattern: str) -> list[str]:
        """What `packages` depend on directly, of the names that start with a match of `pattern`.

        A package that apt does not know depends on nothing.
        """
        try:
            listing = self.ask("apt-cache", "depends", *packages)
        except Failure:
            return []
        return [name for name in re.findall(r"Depends: (\S+)", listing) if re.match(pattern, name)]

    def family(self, packages: Sequence[str], pattern: str) -> list[str]:
        """`packages`, and all that dependencies() leads to from them."""
        found = set(packages)
        while more := set(self.dependencies(sorted(found), pattern)) - found:
            found |= more
        return sorted(found)

    def unpack(self, packages: Sequence[str], into: Path) -> None:
        named = " ".join(packages) if len(packages) < 8 else f"{len(packages)} packages"
        print(f"unpacking {named} into {into}", file=sys.stderr)
        into.mkdir(exist_ok=True)
        self.ask("apt-get", "download", *packages, cwd=into)
        for archive in into.glob("*.deb"):
            output_of("dpkg", "-x", archive, into)
            archive.unlink()


class PrivateApt(Apt):
    """An apt that keeps its own lists in `state`, and believes that nothing is installed.

    With `suites` it reads those from the host's Debian mirror, and the last has the say.
    Otherwise it has the host's sources.
    """

    def __init__(self, state: Path, suites: Sequence[str] = (), architecture: str = "") -> None:
        super().__init__()
        for directory in ("lists/partial", "archives/partial", "none"):
            (state / directory).mkdir(parents=True)
        (state / "status").touch()
        settings = {"Debug::NoLocking": "1", "Dir::State": state, "Dir::Cache": state,
                    "Dir::State::status": state / "status"}
        if architecture:
            settings |= {"APT::Architecture": architecture, "APT::Architectures": architecture}
        if suites:
            mirror = self.debian_mirror(suites[-1])
            (state / "sources.list").write_text(
                "".join(f"deb {mirror} {suite} main\n" for suite in suites))
            settings |= {"Dir::Etc::SourceList": state / "sources.list",
                         "Dir::Etc::SourceParts": state / "none",
                         "Dir::Etc::Preferences": state / "status",
                         "Dir::Etc::PreferencesParts": state / "none",
                         "APT::Default-Release": suites[-1]}
        # The host's hooks would act on the host's own lists.
        (state / "apt.conf").write_text("#clear APT::Update;\n#clear APT::Architectures;\n")
        self.options = ["-c", state / "apt.conf",
                        *(f"-o{name}={value}" for name, value in settings.items())]
        self.ask("apt-get", "update", "--error-on=any")

    def debian_mirror(self, suite: str) -> str:
        mirrors = self.ask("apt-get", "indextargets", "--format", "$(REPO_URI)",
                           "Origin: Debian", "Label: Debian").split()
        if not mirrors:
            raise Failure(f"this needs Debian's {suite}, and apt has no Debian mirror here, "
                          "or no lists yet; run apt-get update")
        return mirrors[0]

    def with_dependencies(self, packages: Sequence[str]) -> list[str]:
        plan = self.ask("apt-get", "--simulate", "--no-install-recommends", "install", *packages)
        return re.findall(r"^Inst (\S+)", plan, re.M)
