"""The caller's side. It imports only what is written in C: even ``os`` would be a tenth of a call.

A call sends its three streams and a request. The copy that takes it answers with its process id,
and at the end with its exit status. Until the first answer nothing has happened, so the caller can
still run the command by itself.
"""

import _signal  # type: ignore[import-not-found]
import _socket
import marshal
import posix
import sys

NUMBER_BYTES = 4
FORWARDED = (_signal.SIGINT, _signal.SIGTERM, _signal.SIGHUP, _signal.SIGQUIT)
_IDLE_SECONDS = b"600"
# Variables that Python or a library reads once, as it is loaded.
_READ_AT_START = (
    *(b"PYTHON", b"NUMBA_", b"NPY_", b"MPL", b"MATPLOTLIB"),
    *(b"LD_", b"LC_", b"LANG", b"XDG_"),
)
_ALSO_READ_AT_START = (b"HOME", b"TZ", b"TMPDIR")
_PATIENCE_SECONDS = 2.0
_PRIVATE_FOLDER = 0o40700
# The remainder by this prime is a checksum that needs no library.
_KEYS = 4_294_967_291


def idle_seconds() -> int:
    """Return how long the resident process waits for a call. Anything but a number means 0."""
    text = posix.environ.get(b"LAGEN_RESIDENT_SECONDS") or _IDLE_SECONDS
    return int(text) if text.isdigit() else 0


def surroundings() -> bytes:
    """Describe all that a running process cannot take over from its caller."""
    variables = sorted(
        item
        for item in posix.environ.items()
        if item[0].startswith(_READ_AT_START) or item[0] in _ALSO_READ_AT_START
    )
    namespaces = [posix.readlink(f"/proc/self/ns/{name}") for name in ("mnt", "net", "pid", "user")]
    with open("/proc/self/limits", "rb", buffering=0) as file:
        limits = file.read()
    user = posix.geteuid(), posix.getegid(), posix.getgroups()
    rights = *user, posix.stat("/").st_ino, posix.nice(0)
    return repr((sys.executable, __file__, variables, namespaces, limits, rights)).encode()


def is_same_user(connection: _socket.socket) -> bool:
    """Ask the kernel who is at the other end."""
    credentials = connection.getsockopt(_socket.SOL_SOCKET, _socket.SO_PEERCRED, 12)
    return memoryview(credentials).cast("I")[1] == posix.geteuid()


def hand_over(arguments: list[str]) -> str | None:
    """Have the resident process run a command, and end this process with its exit status.

    If none has taken it, return the address at which one may be started, if there is any.
    """
    if not idle_seconds() or _names_a_descriptor(arguments):
        return None
    try:
        described = surroundings()
        address = f"{_private_folder()}/{int.from_bytes(described) % _KEYS:08x}"
    except OSError:
        return None
    connection = _socket.socket(_socket.AF_UNIX, _socket.SOCK_STREAM)
    try:
        connection.settimeout(_PATIENCE_SECONDS)
        connection.connect(address)
        pid = _offer(connection, described, arguments)
    except OSError:
        pid = None
    if pid is not None:
        # There is nothing to flush, and an orderly exit takes milliseconds.
        posix._exit(_wait(connection, pid))
    connection.close()
    return address


def _names_a_descriptor(arguments: list[str]) -> bool:
    """Only the three standard streams are handed over."""
    return any(name in word for word in arguments for name in ("/dev/fd/", "/dev/tty", "/proc/"))


def _private_folder() -> str:
    runtime = posix.environ.get(b"XDG_RUNTIME_DIR") or posix.environ.get(b"TMPDIR") or b"/tmp"
    parent = runtime.decode(sys.getfilesystemencoding(), "surrogateescape")
    if not parent.startswith("/"):
        raise OSError("the folder depends on the caller's")
    folder = f"{parent}/lagen-{posix.geteuid()}"
    try:
        info = posix.lstat(folder)
    except FileNotFoundError:
        posix.mkdir(folder, 0o700)
        info = posix.lstat(folder)
    if (info.st_mode, info.st_uid) != (_PRIVATE_FOLDER, posix.geteuid()):
        raise OSError("the folder is not private")
    return folder


def _offer(connection: _socket.socket, described: bytes, arguments: list[str]) -> int | None:
    """Send the request, and return the process that is ready to run it."""
    if not is_same_user(connection) or None in (sys.stdin, sys.stdout, sys.stderr):
        return None
    umask = posix.umask(0o077)
    posix.umask(umask)
    ignored = [number for number in FORWARDED if _signal.getsignal(number) == _signal.SIG_IGN]
    context = posix.getcwd(), posix.environ, umask, posix.sched_getaffinity(0), ignored
    request = marshal.dumps((described, arguments, *context))
    streams = b"".join(stream.to_bytes(4, sys.byteorder) for stream in range(3))
    length = len(request).to_bytes(NUMBER_BYTES)
    connection.sendmsg([length], [(_socket.SOL_SOCKET, _socket.SCM_RIGHTS, streams)])
    connection.sendall(request)
    return _receive_number(connection)


def _receive_number(connection: _socket.socket) -> int | None:
    data = connection.recv(NUMBER_BYTES)
    return int.from_bytes(data) if len(data) == NUMBER_BYTES else None


def _wait(connection: _socket.socket, pid: int) -> int:
    received: list[int] = []

    def forward(number: int, _: object) -> None:
        received.append(number)
        try:  # noqa: SIM105
            posix.kill(pid, number)
        except ProcessLookupError:
            pass

    for number in FORWARDED:
        _signal.signal(number, forward)
    try:
        connection.settimeout(None)
        connection.sendall(b"!")  # The copy starts only now, since we may have given up waiting.
        status = _receive_number(connection)
    except OSError:
        status = None
    if status is None and received:
        _signal.signal(received[-1], _signal.SIG_DFL)
        posix.kill(posix.getpid(), received[-1])
    if status is None:
        print("lagen: the process that ran the command has died", file=sys.stderr, flush=True)
    return 1 if status is None else status
