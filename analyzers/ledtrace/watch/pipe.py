"""Reads raw samples from a pipe in a thread, so that checking a window does not hold up the analyzer."""

import os
import re
import sys
import threading
import time
from collections import deque
from contextlib import suppress
from fractions import Fraction

_MOST_WAITING_BYTES = 24 << 20
_PIPE_BYTES = 1 << 20
_RATE_LINE = re.compile(rb"META samplerate: (\d+)\r?\n")
_LONGEST_RATE_LINE = 40


class SamplePipe:
    def __init__(self, descriptor: int) -> None:
        self.received = 0  # bytes
        self.first_at: float | None = None  # on the monotonic clock, as is `last_at`
        self.last_at = time.monotonic()
        self.held_up_at: float | None = None  # when the writer last had to wait for us
        self.error: OSError | None = None
        self._descriptor = descriptor
        self._waiting: deque[bytes] = deque()
        self._waiting_bytes = 0
        self._is_closed = False
        self._changed = threading.Condition()
        if sys.platform == "linux":
            import fcntl

            with suppress(OSError):  # it is a file, or the system allows less
                fcntl.fcntl(descriptor, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
        threading.Thread(target=self._fill, daemon=True).start()

    def _fill(self) -> None:
        try:
            while not self._is_closed and (data := os.read(self._descriptor, _PIPE_BYTES)):
                with self._changed:
                    self.last_at = time.monotonic()
                    self.first_at = self.first_at or self.last_at
                    self.received += len(data)
                    self._waiting.append(data)
                    self._waiting_bytes += len(data)
                    self._changed.notify_all()
                    while self._waiting_bytes > _MOST_WAITING_BYTES and not self._is_closed:
                        self._changed.wait()
                        self.held_up_at = time.monotonic()
        except OSError as error:
            self.error = error
        finally:
            self.close()

    def read(self, timeout_s: float) -> bytes | None:
        """Return some bytes, or no bytes after the timeout, or None at the end of the input."""
        with self._changed:
            if not self._changed.wait_for(lambda: self._waiting or self._is_closed, timeout_s):
                return b""
            if not self._waiting:
                return None
            data = self._waiting.popleft()
            self._waiting_bytes -= len(data)
            self._changed.notify_all()
            return data

    def close(self) -> None:
        """Take no more input. What has already arrived can still be read."""
        with self._changed:
            self._is_closed = True
            self._changed.notify_all()

    def take_stated_rate(self) -> Fraction | None:
        """Remove the text line that sigrok-cli writes ahead of samples that it converts from a file."""
        head = b""
        while len(head) < _LONGEST_RATE_LINE and (data := self.read(0.2)) is not None:
            head += data
        match = _RATE_LINE.match(head)
        head = head[match.end() :] if match else head
        with self._changed:
            self._waiting.appendleft(head)
            self._waiting_bytes += len(head)
        return Fraction(int(match[1])) if match and int(match[1]) else None
