"""A child process that trades messages with its parent, can be ended at any moment, and never outlives it.

`multiprocessing` would import the caller's main script again, which neither Streamlit nor a plain script expects.
"""

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any

from hubcore.paths import PACKAGE


class ChildEnded(Exception):
    """The other process is gone."""


class Channel:
    """Pickled messages over a pair of pipes between two of our own processes."""

    def __init__(self, incoming: IO[bytes], outgoing: IO[bytes], on_close: Callable[[], None] = lambda: None) -> None:
        self._outgoing = outgoing
        self._inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._sending = threading.Lock()
        threading.Thread(target=self._listen, args=(incoming, on_close), daemon=True).start()

    def _listen(self, incoming: IO[bytes], on_close: Callable[[], None]) -> None:
        try:
            with incoming, suppress(EOFError, OSError, pickle.UnpicklingError):
                while True:
                    self._inbox.put(pickle.load(incoming))
        finally:
            self._inbox.put(ChildEnded())
            on_close()

    def send(self, message: Any) -> None:
        data = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
        try:
            with self._sending:
                self._outgoing.write(data)
                self._outgoing.flush()
        except (OSError, ValueError) as error:
            raise ChildEnded from error

    def receive(self, timeout: float | None = None) -> Any:
        """The next message, or None if none came in time."""
        try:
            message = self._inbox.get(timeout=timeout)
        except queue.Empty:
            return None
        if isinstance(message, ChildEnded):
            self._inbox.put(message)
            raise message
        return message


class Child(Channel):
    """Runs `python -m module`, which calls `connect_to_parent`."""

    def __init__(self, module: str) -> None:
        # The child finds modules exactly where this process does, and never in the folder that it starts in.
        search_path = os.pathsep.join([*filter(None, sys.path), str(PACKAGE.parent)])
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", module],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": search_path},
        )
        assert self._process.stdout and self._process.stdin
        super().__init__(self._process.stdout, self._process.stdin)

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def end(self) -> None:
        self._process.kill()
        self._process.wait()
        with suppress(OSError):
            self._outgoing.close()


def connect_to_parent() -> Channel:
    """The child's end. Whatever a library prints goes to standard error, and Ctrl+C is the parent's to handle."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # On Windows, a library that is being loaded asks about descriptor 0, and hangs while a thread reads from its pipe.
    with open(os.devnull, "rb") as nothing:  # noqa: PTH123
        os.dup2(nothing.fileno(), 0)
    os.dup2(2, 1)
    return Channel(incoming, outgoing, on_close=lambda: os._exit(0))
