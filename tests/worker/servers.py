"""Throwaway databases, brokers and proxies on loopback, for tests and benchmarks."""

import itertools
import os
import pwd
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from pathlib import Path

import psycopg
import redis


class NotInstalledError(Exception):
    pass


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def eventually(condition, timeout=120, what=None):
    """Return the condition's first true value. The time-out only keeps a failure from hanging."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what or condition}"
        time.sleep(0.05)
    return value


class Server:
    def __init__(self):
        self.folder = Path(tempfile.mkdtemp(prefix="lagen-server-"))
        self.port = free_port()
        self.account = {}
        self.process = None

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()
        shutil.rmtree(self.folder)

    def start(self):
        if self.process is not None:
            return
        log = self.folder / "log"
        with log.open("ab") as output:
            self.process = subprocess.Popen(
                self.command(), stdout=output, stderr=output, cwd=self.folder, **self.account
            )
        eventually(lambda: self.process.poll() is not None or self.answers(), what="a server")
        assert self.process.poll() is None, log.read_text()

    def answers(self):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0

    def _run_unprivileged(self):
        """PostgreSQL and PgBouncer refuse to run as root."""
        if os.geteuid() == 0:
            nobody = pwd.getpwnam("nobody")
            os.chown(self.folder, nobody.pw_uid, nobody.pw_gid)
            self.account = {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}

    def stop(self, how=signal.SIGINT):
        if self.process is not None:
            self.process.send_signal(how)
            self.process.wait()
            self.process = None


class Postgres(Server):
    """``durable`` keeps fsync on, as a benchmark must."""

    def __init__(self, durable=False):
        self.programs = self._programs()
        super().__init__()
        self.durable = durable
        self._numbers = itertools.count()
        self._run_unprivileged()
        flags = ["--username=lagen", "--auth=trust", "--no-sync", "--encoding=UTF8", "--no-locale"]
        command = [self.programs / "initdb", *flags, "data"]
        subprocess.run(command, check=True, stdout=subprocess.PIPE, cwd=self.folder, **self.account)

    @staticmethod
    def _programs():
        found = [shutil.which("initdb"), *sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))]
        if not any(found):
            raise NotInstalledError("PostgreSQL is not installed (no initdb)")
        return Path(found[0] or found[-1]).resolve().parent

    def command(self):
        return [
            self.programs / "postgres",
            *("-D", "data", "-h", "127.0.0.1", "-p", str(self.port), "-k", ""),
            f"--fsync={self.durable}",
        ]

    def url(self, database):
        return f"postgresql://lagen@127.0.0.1:{self.port}/{database}"

    def answers(self):
        try:
            psycopg.connect(self.url("postgres")).close()
        except psycopg.OperationalError:
            return False
        return True

    def new_database(self, template="template1"):
        """Create a database, and return its URL."""
        name = f"lagen_{next(self._numbers)}"
        with psycopg.connect(self.url("postgres"), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name} TEMPLATE {template}")
        return self.url(name)


class Redis(Server):
    """Keeps nothing on disk, so a restart loses every message."""

    def __init__(self):
        if not shutil.which("redis-server"):
            raise NotInstalledError("Redis is not installed (no redis-server)")
        super().__init__()
        self.url = f"redis://127.0.0.1:{self.port}/0"

    def command(self):
        return ["redis-server", "--bind", "127.0.0.1", "--port", str(self.port), "--save", ""]

    def client(self):
        return redis.Redis.from_url(self.url)

    def answers(self):
        try:
            with self.client() as client:
                return client.ping()
        except redis.RedisError:
            return False

    def flush(self):
        with self.client() as client:
            client.flushall()


class PgBouncer(Server):
    """Lends a single session of a PostgreSQL, one transaction at a time."""

    def __init__(self, postgres):
        self.program = _program("pgbouncer")
        super().__init__()
        self._run_unprivileged()
        (self.folder / "users").write_text('"lagen" ""')
        (self.folder / "pgbouncer.ini").write_text(
            f"[databases]\n* = host=127.0.0.1 port={postgres.port}\n"
            f"[pgbouncer]\nlisten_addr=127.0.0.1\nlisten_port={self.port}\nunix_socket_dir=\n"
            "auth_type=trust\nauth_file=users\npool_mode=transaction\ndefault_pool_size=1\n"
        )

    def command(self):
        return [self.program, "pgbouncer.ini"]


class Nginx(Server):
    """Runs with the given ``location`` blocks."""

    def __init__(self, locations):
        self.program = _program("nginx")
        super().__init__()
        kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        (self.folder / "nginx.conf").write_text(
            "daemon off; master_process off; pid pid; events {} http { access_log off; "
            + "".join(f"{kind}_temp_path {kind}; " for kind in kinds)
            + f"server {{ listen 127.0.0.1:{self.port}; {locations} }} }}"
        )

    def command(self):
        return [self.program, "-p", self.folder, "-c", "nginx.conf", "-e", "stderr"]


class RabbitMq(Server):
    """Has an Erlang port mapper of its own, which would otherwise outlive it."""

    def __init__(self):
        self.program = _program("rabbitmq-server", "/usr/lib/rabbitmq/bin")
        super().__init__()
        self.url = f"amqp://guest:guest@127.0.0.1:{self.port}//"
        (self.folder / "rabbitmq.conf").write_text(
            f"listeners.tcp.1 = 127.0.0.1:{self.port}\n"
            "distribution.listener.interface = 127.0.0.1\n"
        )
        files = ("MNESIA_BASE", "LOG_BASE", "ENABLED_PLUGINS_FILE", "CONF_ENV_FILE", "CONFIG_FILES")
        own = {
            "NODENAME": "lagen@localhost",
            "DIST_PORT": free_port(),
            "CONFIG_FILE": self.folder / "rabbitmq.conf",
            "SERVER_ADDITIONAL_ERL_ARGS": "+S 1 +sbwt none +sbwtdcpu none +sbwtdio none",
            **{name: self.folder / name.lower() for name in files},
        }
        env = os.environ | {f"RABBITMQ_{name}": str(value) for name, value in own.items()}
        env |= {"HOME": str(self.folder), "ERL_EPMD_PORT": str(free_port())}
        self.account = {"env": env, "start_new_session": True}

    def command(self):
        return ["sh", "-c", 'epmd -address 127.0.0.1 & sleep 0.5; "$0"; kill 0', self.program]

    def stop(self, how=signal.SIGKILL):
        if self.process is not None:
            os.killpg(self.process.pid, how)
        super().stop(how)


def _program(name, folder="/usr/sbin"):
    if not (found := shutil.which(name, path=folder) or shutil.which(name)):
        raise NotInstalledError(f"{name} is not installed")
    return found
