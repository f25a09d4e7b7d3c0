# SPDX-License-Identifier: GPL-2.0-only
"""The parts of selftests/run."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
