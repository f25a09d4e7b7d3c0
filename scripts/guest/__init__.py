# SPDX-License-Identifier: GPL-2.0-only
"""What scripts/vm and scripts/fetch are made of."""

import subprocess
from pathlib import Path


class Failure(Exception):
    """Something went wrong that the user should read about, without a traceback."""


def output_of(*command: str | Path, cwd: Path | None = None, feed: bytes = b"") -> bytes:
    """Run a command quietly; if it fails, raise with all that it printed."""
    try:
        done = subprocess.run(command, cwd=cwd, input=feed, capture_output=True, check=False)
    except FileNotFoundError:
        raise Failure(f"{command[0]} is not installed; run scripts/setup demo") from None
    if done.returncode:
        said = (done.stdout + done.stderr).decode(errors="replace").rstrip()
        raise Failure(f"`{' '.join(map(str, command))}` failed:\n{said}")
    return done.stdout
