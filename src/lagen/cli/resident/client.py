"""The caller's side. It imports only what the interpreter has built in or loaded already.

A call sends its three streams and a request. The copy that takes it answers with its process id,
and at the end with its exit status. Until the first answer nothing has happened, so the caller can
still run the command by itself.
"""

import _signal  # type: ignore[import-not-found]
import _socket
import marshal
import os
import stat
import sys
import zlib

IDLE_VARIABLE, _IDLE_SECONDS = "LAGEN_RESIDENT_SECONDS", "600"
NUMBER_BYTES = 4
# Variables that Python or a library reads once, as it is loaded.
_READ_AT_START = ("PYTHON", "NUMBA_", "NPY_", "MPL", "MATPLOTLIB", "LD_", "LC_", "LANG", "XDG_")
_ALSO_READ_AT_START = ("HOME", "TZ", "TMPDIR")
_FORWARDED = (_signal.SIGINT, _signal.SIGTERM, _signal.SIGHUP, _signal.SIGQUIT)
_PATIENCE_SECONDS = 2.0


def idle_seconds() -> int:
    """Return how long the resident process waits for a call. Anything but a number means 0."""
    text = os.environ.get(IDLE_VARIABLE) or _IDLE_SECONDS
    return int(text) if text.isdecimal() else 0


def surroundings() -> bytes:
    """Describe all that a running process cannot take over from its caller."""
    variables = sorted(
        item
        for item in os.environ.items()
        if item[0].startswith(_READ_AT_START) or item[0] in _ALSO_READ_AT_START
    )
    namespaces = [os.readlink(f"/proc/self/ns/{name}") for name in ("mnt", "net", "pid", "user")]
    with open("/proc/self/limits") as file:
        limits = file.read()
    rights = os.geteuid(), os.getegid(), os.getgroups(), os.stat("/").st_ino, os.nice(0)
    return repr((sys.executable, __file__, variables, namespaces, limits, rights)).encode()


def find_address() -> str | None:
    """Return the path of this user's socket for these surroundings, if there may be one."""
    # Other systems' libraries do not all survive a fork. Other descriptors are not handed over.
    if sys.platform != "linux" or not idle_seconds() or _names_a_descriptor(sys.argv):
        return None
    runtime = os.environ.get("XDG_RUNTIME_DIR") or os.environ.get("TMPDIR") or "/tmp"
    folder = f"{runtime}/lagen-{os.geteuid()}"
    try:
        if not os.path.lexists(folder):
            os.mkdir(folder, 0o700)
        info, key = os.lstat(folder), zlib.crc32(surroundings())
    except OSError:
        return None
    is_private = info.st_mode == stat.S_IFDIR | 0o700 and info.st_uid == os.geteuid()
    return f"{folder}/{key:08x}" if is_private and os.path.isabs(folder) else None


def _names_a_descriptor(arguments: list[str]) -> bool:
    return any(name in word for word in arguments for name in ("/dev/fd/", "/dev/tty", "/proc/"))


def is_same_user(connection: _socket.socket) -> bool:
    """Ask the kernel who is at the other end."""
    credentials = connection.getsockopt(_socket.SOL_SOCKET, _socket.SO_PEERCRED, 12)
    return memoryview(credentials).cast("I")[1] == os.geteuid()


def hand_over(address: str) -> int | None:
    """Return the command's exit status, or ``None`` if no resident process has taken it."""
    connection = _socket.socket(_socket.AF_UNIX, _socket.SOCK_STREAM)
    try:
        try:
            connection.settimeout(_PATIENCE_SECONDS)
            connection.connect(address)
            if not is_same_user(connection):
                return None
            _send_request(connection)
            pid = _receive_number(connection)
        except OSError:
            return None
        return None if pid is None else _wait(connection, pid)
    finally:
        connection.close()


def _send_request(connection: _socket.socket) -> None:
    umask = os.umask(0o077)
    os.umask(umask)
    ignored = [number for number in _FORWARDED if _signal.getsignal(number) == _signal.SIG_IGN]
    context = os.getcwd(), dict(os.environ), umask, os.sched_getaffinity(0), ignored
    request = marshal.dumps((surroundings(), sys.argv, *context))
    streams = b"".join(stream.to_bytes(4, sys.byteorder) for stream in range(3))
    if None in (sys.stdin, sys.stdout, sys.stderr):
        raise OSError("a stream is closed")
    length = len(request).to_bytes(NUMBER_BYTES)
    connection.sendmsg([length], [(_socket.SOL_SOCKET, _socket.SCM_RIGHTS, streams)])
    connection.sendall(request)


def _receive_number(connection: _socket.socket) -> int | None:
    data = connection.recv(NUMBER_BYTES)
    return int.from_bytes(data) if len(data) == NUMBER_BYTES else None


def _wait(connection: _socket.socket, pid: int) -> int:
    received: list[int] = []

    def forward(number: int, _: object) -> None:
        received.append(number)
        try:  # noqa: SIM105
            os.kill(pid, number)
        except ProcessLookupError:
            pass

    for number in _FORWARDED:
        _signal.signal(number, forward)
    try:
        connection.settimeout(None)
        connection.sendall(b"!")  # The copy starts only now, since we may have given up waiting.
        status = _receive_number(connection)
    except OSError:
        status = None
    if status is None and received:
        _signal.signal(received[-1], _signal.SIG_DFL)
        os.kill(os.getpid(), received[-1])
    if status is None:
        print("lagen: the process that ran the command has died", file=sys.stderr)
    return 1 if status is None else status


def start(address: str) -> bool:
    """Start a resident process unless one is starting. Return whether one is on its way."""
    import fcntl
    import subprocess

    quiet = subprocess.DEVNULL
    try:
        with open(f"{address}.lock", "w") as lock:
            # The process inherits the lock, and holds it for as long as it lives.
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            module, held = "lagen.cli.resident.server", lock.fileno()
            subprocess.run(
                [sys.executable, "-S", "-I", "-c", _DETACH, module, address, str(held)],
                stdin=quiet,
                stdout=quiet,
                stderr=quiet,
                pass_fds=[held],
                start_new_session=True,
                check=True,
            )
    except BlockingIOError:
        return True
    except (OSError, subprocess.CalledProcessError):
        return False
    return True


# The second fork leaves no child for the caller to wait for. -P keeps its folder off the path.
_DETACH = """import os, sys
if not os.fork():
    os.execv(sys.executable, [sys.executable, "-P", "-m", *sys.argv[1:]])
"""
