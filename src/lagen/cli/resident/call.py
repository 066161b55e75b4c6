"""A copy of the resident process takes one call, and becomes what the caller would have been."""

import fcntl
import io
import marshal
import os
import select
import signal
import socket
import sys
import traceback
from contextlib import suppress

from lagen.cli.entry import run_program
from lagen.cli.resident import client
from lagen.cli.resident.loading import CodeStamp

#: What a copy tells the resident process once it has a call. Silence means that it must end.
TAKEN = b"+"
_PATIENCE_SECONDS = 5.0


def serve_one_call(
    listener: socket.socket, parent: socket.socket, stamp: CodeStamp, surroundings: bytes
) -> None:
    for number in (signal.SIGCHLD, signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT):
        signal.signal(number, signal.SIG_DFL)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    if parent in select.select([listener, parent], [], [])[0]:
        return
    connection = listener.accept()[0]
    listener.close()
    if not stamp.is_current():
        return
    parent.sendall(TAKEN)
    parent.close()
    connection.settimeout(_PATIENCE_SECONDS)
    if not (client.is_same_user(connection) and _take_over(connection, surroundings)):
        return
    connection.sendall(os.getpid().to_bytes(client.NUMBER_BYTES))
    if connection.recv(1):
        _die_with_caller(connection)
        status = _run()
        # The caller's reader waits for the end of the streams.
        os.closerange(0, 3)
        connection.sendall(status.to_bytes(client.NUMBER_BYTES))


def _take_over(connection: socket.socket, surroundings: bytes) -> bool:
    """Take on the caller's arguments, folder, environment and streams."""
    length, streams, _, _ = socket.recv_fds(connection, client.NUMBER_BYTES, 3)
    with connection.makefile("rb") as file:
        request = marshal.loads(file.read(int.from_bytes(length)))
    theirs, sys.argv, folder, environment, umask, processors, ignored = request
    if theirs != surroundings:
        return False
    os.chdir(folder)
    os.umask(umask)
    os.sched_setaffinity(0, processors)
    for number in ignored:
        signal.signal(number, signal.SIG_IGN)
    os.environ.clear()
    os.environ.update(environment)
    for number, (name, stream) in enumerate(
        zip(("stdin", "stdout", "stderr"), streams, strict=True)
    ):
        os.dup2(stream, number)
        os.close(stream)
        _reopen(name, number)
    return True


def _reopen(name: str, number: int) -> None:
    """Make a stream anew, since Python's remembers whether it could seek and was a terminal."""
    old = getattr(sys, name)
    binary = open(number, "wb" if number else "rb", closefd=False)  # noqa: SIM115
    binary.raw.name = f"<{name}>"  # type: ignore[attr-defined]
    by_line = name == "stderr" or old.write_through or binary.isatty()
    stream = io.TextIOWrapper(binary, old.encoding, old.errors, "\n", by_line)
    setattr(sys, name, stream)


def _die_with_caller(connection: socket.socket) -> None:
    """The caller sends nothing more, so SIGIO, which kills, means that it is gone."""
    connection.settimeout(None)
    signal.signal(signal.SIGIO, signal.SIG_DFL)
    fcntl.fcntl(connection, fcntl.F_SETOWN, os.getpid())
    fcntl.fcntl(connection, fcntl.F_SETFL, os.O_ASYNC)
    if select.select([connection], [], [], 0)[0]:
        os._exit(1)


def _run() -> int:
    """Run the command, and end it as the interpreter would."""
    try:
        status = run_program()
    except SystemExit as ending:
        status = ending.code if isinstance(ending.code, int) else int(ending.code is not None)
    except BaseException:
        traceback.print_exc()
        status = 1
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError, ValueError):
            stream.flush()
    return status % 256
