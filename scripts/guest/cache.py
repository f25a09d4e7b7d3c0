# SPDX-License-Identifier: GPL-2.0-only
"""The user's cache of what is downloaded or takes long to build."""

import fcntl
import os
import shutil
from collections.abc import Callable
from pathlib import Path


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
