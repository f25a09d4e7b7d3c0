# SPDX-License-Identifier: GPL-2.0-only
"""The user's cache of what is downloaded or takes long to build."""

import fcntl
import hashlib
import os
import shutil
from collections.abc import Callable
from pathlib import Path

STAMP = ".complete"


def directory() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "locklab"


def named_for(name: str, contents: list[str]) -> str:
    """A name for an entry, which changes with what it is to have."""
    return f"{name}-{hashlib.sha256(repr(contents).encode()).hexdigest()[:8]}"


def is_cached(name: str) -> bool:
    return (directory() / name / STAMP).exists()


def cached(name: str, fill: Callable[[Path], None]) -> Path:
    """The cache entry `name`, made by `fill` unless it is there and whole."""
    entry = directory() / name
    if is_cached(name):
        return entry
    directory().mkdir(parents=True, exist_ok=True)
    with open(directory() / f"{name}.lock", "wb") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not is_cached(name):
            shutil.rmtree(entry, ignore_errors=True)
            entry.mkdir()
            fill(entry)
            (entry / STAMP).touch()
    return entry
