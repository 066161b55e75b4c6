"""For the time of one call, a copy of the resident process is what the caller would have been."""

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

from lagen.cli.entry import prepare_streams, run
from lagen.cli.resident import client

_PATIENCE_SECONDS = 5.0
_STREAMS = ("stdin", "stdout", "stderr")


def serve_call(connection: socket.socket, surroundings: bytes) -> bool:
    """Run the caller's command. Return whether it has succeeded, and the caller is gone."""
    connection.settimeout(_PATIENCE_SECONDS)
    if not (client.is_same_user(connection) and _take_over(connection, surroundings)):
        return False
    connection.sendall(os.getpid().to_bytes(client.NUMBER_BYTES))
    if not connection.recv(1):
        return False
    _die_with_caller(connection)
    status = _run()
    fcntl.fcntl(connection, fcntl.F_SETFL, 0)
    _let_go()
    connection.sendall(status.to_bytes(client.NUMBER_BYTES))
    # For as long as it lives the caller may pass on a signal, which must not hit the next call.
    connection.settimeout(_PATIENCE_SECONDS)
    return status == 0 and not connection.recv(1)


def _take_over(connection: socket.socket, surroundings: bytes) -> bool:
    """Take on the caller's arguments, folder, environment, signals and streams."""
    length, streams, _, _ = socket.recv_fds(connection, client.NUMBER_BYTES, len(_STREAMS))
    with connection.makefile("rb") as file:
        request = marshal.loads(file.read(int.from_bytes(length)))
    theirs, sys.argv, folder, environment, umask, processors, ignored = request
    if theirs != surroundings:
        return False
    os.chdir(folder)
    os.umask(umask)
    os.sched_setaffinity(0, processors)
    for number in client.FORWARDED:
        usual = signal.default_int_handler if number == signal.SIGINT else signal.SIG_DFL
        signal.signal(number, signal.SIG_IGN if number in ignored else usual)
    _set_environment(environment)
    for number, (name, stream) in enumerate(zip(_STREAMS, streams, strict=True)):
        os.dup2(stream, number)
        os.close(stream)
        _reopen(name, number)
    return True


def _set_environment(wanted: dict[bytes, bytes]) -> None:
    present = dict(os.environb)
    for name in present.keys() - wanted.keys():
        del os.environb[name]
    os.environb.update(wanted.items() - present.items())


def _reopen(name: str, number: int) -> None:
    """Make a stream anew, since Python's remembers whether it could seek and was a terminal."""
    first = getattr(sys, f"__{name}__")
    binary = open(number, "wb" if number else "rb", closefd=False)  # noqa: SIM115
    binary.raw.name = f"<{name}>"  # type: ignore[attr-defined]
    by_line = name == "stderr" or first.write_through or binary.isatty()
    stream = io.TextIOWrapper(binary, first.encoding, first.errors, "\n", by_line)
    setattr(sys, name, stream)


def _let_go() -> None:
    """Give up the folder and the streams, for whose end the caller's reader waits."""
    os.chdir("/")
    nowhere = os.open(os.devnull, os.O_RDWR)
    for number, name in enumerate(_STREAMS):
        os.dup2(nowhere, number)
        # What could not be flushed must not go to the next caller.
        getattr(sys, name).close()
    os.close(nowhere)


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
        prepare_streams()
        status = run(sys.argv[1:])
    except SystemExit as ending:
        status = ending.code if isinstance(ending.code, int) else int(ending.code is not None)
    except BaseException:
        traceback.print_exc()
        status = 1
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError, ValueError):
            stream.flush()
    return status % 256
