# SPDX-License-Identifier: GPL-2.0-only
"""Fixtures: a guest that stays up for many commands, on each kernel."""

import os
import shlex
import subprocess

import pytest

from support import ROOT, VM


def pytest_collection_modifyitems(items):
    for item in items:
        if "guest" in item.fixturenames:
            item.add_marker("guest")


class Guest:
    """A shell in a guest. Each command's output comes back through the shared directory."""

    def __init__(self, kernel, directory):
        self.kernel = kernel
        self.directory = directory
        self.shell = subprocess.Popen([VM, "--kernel", kernel, "--tracing", "--", "sh"],
                                      cwd=directory, stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                                      text=True)

    def run(self, script):
        print(f"timeout -s KILL 200 bash -c {shlex.quote(script)} </dev/null >.out 2>.err; echo $?",
              file=self.shell.stdin, flush=True)
        status = self.shell.stdout.readline()
        assert status, "the guest died"
        out, err = ((self.directory / name).read_text() for name in (".out", ".err"))
        return subprocess.CompletedProcess(script, int(status), out, err)


@pytest.fixture(scope="session", params=os.environ.get("LOCKLAB_KERNELS", "6.12").split())
def guest(request, tmp_path_factory):
    booted = Guest(request.param, tmp_path_factory.mktemp("guest"))
    yield booted
    booted.shell.stdin.close()
    assert booted.shell.wait() == 0, "the kernel logged a warning, or the module did not unload"


@pytest.fixture(scope="module")
def own_cache():
    """What a test compiles stays out of the user's cache, and is kept for the next run."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(ROOT / "build/test-cache"))
        patch.setenv("LOCKLAB_CACHE_MB", "2048")
        yield
