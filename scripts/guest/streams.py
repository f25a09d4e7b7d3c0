# SPDX-License-Identifier: GPL-2.0-only
"""The job's standard streams, carried over virtio ports."""

import contextlib
import os
import socket
from typing import BinaryIO

CHUNK = 1 << 16


def copy_out(port: socket.socket, sink: BinaryIO, end_mark: bytes) -> bool:
    """Copy to `sink` all that comes before the mark; False if the port closes first.

    A port has no end of file, and QEMU drops what is unread when it exits, so
    the guest ends each stream with a random mark.
    """
    pending = b""
    while not pending.endswith(end_mark):
        held = max(n for n in range(len(end_mark)) if pending.endswith(end_mark[:n]))
        ready, pending = pending[:len(pending) - held], pending[len(pending) - held:]
        sink.write(ready)
        sink.flush()
        chunk = port.recv(CHUNK)
        if not chunk:
            return False
        pending += chunk
    sink.write(pending.removesuffix(end_mark))
    sink.flush()
    return True


def copy_in(port: socket.socket) -> None:
    """Copy standard input to the port. A terminal is left to the user."""
    with contextlib.suppress(OSError):
        while not os.isatty(0) and (chunk := os.read(0, CHUNK)):
            port.sendall(chunk)
    with contextlib.suppress(OSError):
        port.shutdown(socket.SHUT_WR)
