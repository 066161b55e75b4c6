"""Throwaway PostgreSQL and Redis processes on loopback, for tests and benchmarks."""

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
        if os.geteuid() == 0:  # PostgreSQL refuses to run as root.
            nobody = pwd.getpwnam("nobody")
            os.chown(self.folder, nobody.pw_uid, nobody.pw_gid)
            self.account = {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}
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
