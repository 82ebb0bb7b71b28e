"""Ctrl-C, at once."""

import os
import signal
import socket
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager


def how_to_resume(folder: object, overwrite: bool) -> str:
    command = "the command again without --overwrite" if overwrite else "the same command again"
    return f"The finished model runs are kept in {folder}. To resume, run {command}."


@contextmanager
def exit_on_interrupt(message: str) -> Iterator[None]:
    """End the process on Ctrl-C, even within a compiled kernel, which Python's own handler would wait for.

    Use it only round work that may be cut off at any moment.
    """
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    listening, ringing = socket.socketpair()
    ringing.setblocking(False)

    def watch() -> None:
        while number := listening.recv(1):
            if number[0] in (signal.SIGINT, signal.SIGTERM):
                cursor = "\x1b[?25h\n" if sys.stderr.isatty() else ""  # a progress bar hides it
                os.write(2, f"{cursor}{message}\n".encode(sys.stderr.encoding, "backslashreplace"))
                os._exit(1)

    handlers = {number: signal.signal(number, lambda *_: None) for number in (signal.SIGINT, signal.SIGTERM)}
    earlier = signal.set_wakeup_fd(ringing.fileno())
    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        signal.set_wakeup_fd(earlier)
        for number, handler in handlers.items():
            signal.signal(number, handler)
        ringing.close()
        watcher.join()
        listening.close()
