# SPDX-License-Identifier: GPL-2.0-only
"""Bounds the cache of what the tests have had locklab compile: see userspace/plugins/cache.cpp."""

from pathlib import Path

MOST_BYTES = 2 << 30


def prune(cache: Path, program: Path, most_bytes: int = MOST_BYTES) -> None:
    """Removes the libraries of earlier builds of `program`, and then the oldest files."""
    linked = program.stat().st_mtime if program.exists() else 0
    files = [(path, path.stat()) for path in cache.glob("*") if path.is_file()]
    kept = 0
    for path, status in sorted(files, key=lambda each: -each[1].st_mtime):
        is_obsolete = path.suffix == ".so" and status.st_mtime < linked
        kept += 0 if is_obsolete else status.st_size
        if is_obsolete or kept > most_bytes:
            path.unlink(missing_ok=True)
