"""Faults of many kinds on a throwaway cluster, while jobs are submitted and schedules fire.

Usage: python -m benchmarks.soak [--faults N] [--seed N]
The seed decides the faults and their order; what each one hits depends on timing. Needs Linux.
"""

import argparse
import os
import random
import signal
import sys
import tempfile
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, suppress
from pathlib import Path

import psycopg

from benchmarks.harness.tables import markdown
from lagen.client import ServiceError
from lagen.models.errors import UnavailableError
from lagen.worker import service
from tests.api.serving import Served
from tests.worker.deployment import Deployment
from tests.worker.relay import Relay
from tests.worker.servers import Postgres, Redis, eventually

LEASE_SECONDS, SECONDS_A_FAULT, SECONDS_A_JOB = 1, 0.3, 0.3
GRAPH = Path(__file__).parents[1] / "examples" / "dependencies.csv"
ROLES = {"worker": ("--concurrency", 1, "--long-concurrency", 0), "scheduler": ()}
#: Each query counts what must not exist.
VIOLATIONS = {
    "Jobs that did not succeed": "SELECT count(*) FROM jobs WHERE state <> 'succeeded'",
    "Jobs without exactly one layout": """SELECT count(*) FROM jobs
        WHERE (SELECT count(*) FROM layouts WHERE job_id = jobs.id) <> 1""",
    "Jobs without exactly one successful attempt": """SELECT count(*) FROM jobs
        WHERE (SELECT count(*) FROM attempts WHERE job_id = id AND outcome = 'succeeded') <> 1""",
    "Schedules whose runs and jobs differ": """SELECT count(*) FROM schedules
        WHERE runs <> (SELECT count(*) FROM jobs WHERE schedule_id = schedules.id)""",
}


class Cluster:
    """A server, two workers and two schedulers. Only the second of each is ever killed."""

    def __init__(self, stack, chance):
        self.chance = chance
        self.postgres, self.redis = stack.enter_context(Postgres()), stack.enter_context(Redis())
        self.relays = [
            stack.enter_context(closing(Relay(server.port)))
            for server in (self.postgres, self.redis)
        ]
        self.url = self.postgres.new_database()
        self.site = Deployment(
            stack.enter_context(tempfile.TemporaryDirectory()),
            database_url=self.relays[0].reroute(self.url),
            broker_url=self.relays[1].reroute(self.redis.url),
            lease_seconds=LEASE_SECONDS,
            max_attempts=1000,
        )
        stack.enter_context(closing(self.site)).run("db", "upgrade")
        self.server = stack.enter_context(closing(Served(self.site)))
        self.lasting = {role: self.site.ready(self.start(role)) for role in ROLES}
        self.lasting["server"] = self.server.process
        self.victims = {role: self.start(role) for role in ROLES}

    def start(self, role):
        return self.site.start(role, *ROLES[role])

    def sql(self, statement):
        with psycopg.connect(self.url, autocommit=True) as connection:
            connection.execute("SET default_transaction_read_only = off")
            cursor = connection.execute(statement.format(db=self.url.rpartition("/")[2]))
            return cursor.fetchall() if cursor.description else None

    def megabytes(self):
        def resident(process):
            return int(Path(f"/proc/{process.pid}/statm").read_text().split()[1])

        page = os.sysconf("SC_PAGE_SIZE") / 1e6
        return {role: page * resident(process) for role, process in self.lasting.items()}

    def consumers(self):
        workers = (self.lasting["worker"].pid, self.victims["worker"].pid)
        files = [Path(f"/proc/{pid}/task/{pid}/children") for pid in workers]
        return [int(pid) for file in files if file.exists() for pid in file.read_text().split()]

    def kill_a_consumer(self):
        """By preference one in the middle of a job."""
        alive = self.consumers()
        running = self.sql("SELECT worker FROM attempts WHERE outcome IS NULL")
        busy = [pid for (name,) in running if (pid := int(name.rpartition(":")[2])) in alive]
        with suppress(IndexError, ProcessLookupError):
            os.kill(self.chance.choice(busy or alive), signal.SIGKILL)

    def pause_past_a_lease(self):
        group = self.chance.choice([*self.victims.values(), *self.lasting.values()]).pid
        signal_group(group, signal.SIGSTOP)
        resume = threading.Timer(2 * LEASE_SECONDS, signal_group, [group, signal.SIGCONT])
        resume.start()

    def end_a_worker_or_scheduler(self):
        role = self.chance.choice(list(ROLES))
        signal_group(self.victims[role].pid, self.chance.choice([signal.SIGKILL, signal.SIGTERM]))
        self.victims[role] = self.start(role)

    def flush_redis(self):
        self.redis.flush()

    def restart_redis(self):
        self.redis.stop(signal.SIGKILL)
        self.redis.start()

    def restart_postgres(self):
        """SIGQUIT is a crash: it recovers from its log."""
        self.postgres.stop(self.chance.choice([signal.SIGINT, signal.SIGQUIT]))
        self.postgres.start()

    def cut_connections(self):
        self.chance.choice(self.relays).cut()

    def silence_connections(self):
        relay = self.chance.choice(self.relays)
        relay.is_silent = True
        time.sleep(SECONDS_A_FAULT / 2)
        relay.is_silent = False

    def make_postgres_read_only(self):
        self.sql("ALTER DATABASE {db} SET default_transaction_read_only = on")
        self.relays[0].cut()
        time.sleep(SECONDS_A_FAULT)
        self.sql("ALTER DATABASE {db} RESET default_transaction_read_only")

    def repeat_messages(self):
        recent = self.sql("SELECT id FROM jobs ORDER BY id DESC LIMIT 5")
        with suppress(UnavailableError):
            self.site.store.broker.wake("quick", [job for (job,) in recent])


#: Those that stop everything for seconds are rarer, so that work goes on between them.
FAULTS = {
    Cluster.kill_a_consumer: 25,
    Cluster.repeat_messages: 20,
    Cluster.flush_redis: 15,
    Cluster.cut_connections: 12,
    Cluster.pause_past_a_lease: 8,
    Cluster.restart_redis: 5,
    Cluster.make_postgres_read_only: 5,
    Cluster.silence_connections: 4,
    Cluster.restart_postgres: 3,
    Cluster.end_a_worker_or_scheduler: 3,
}


def signal_group(group, number):
    with suppress(ProcessLookupError):
        os.killpg(group, number)


def keep_submitting(client, stopped, accepted):
    """Repeat each request with its key until it is answered, as a careful client does."""
    while not stopped.wait(SECONDS_A_JOB):
        number, job = len(accepted), None
        while job is None:
            try:
                job = client.submit("g", seed=number, reuse=False, idempotency_key=str(number))
            except ServiceError as error:
                if error.status not in (None, 503):
                    raise
                time.sleep(SECONDS_A_JOB)
        accepted.append(job["id"])


def soak(cluster, faults):
    """Return the table's rows, and whether all went well."""
    client, stopped, accepted = cluster.server.client, threading.Event(), []
    client.upload("g", GRAPH)
    for _ in range(3):
        service.add_schedule(
            cluster.site.store, {"graph": "g", "every": 1, "skip_unchanged": False}
        )
    with ThreadPoolExecutor(1) as pool:
        submitting = pool.submit(keep_submitting, client, stopped, accepted)
        try:
            for number, fault in enumerate(faults):
                if number == len(faults) // 5:
                    early = cluster.megabytes()
                fault(cluster)
                time.sleep(SECONDS_A_FAULT)
        finally:
            stopped.set()
        submitting.result()
    cluster.sql("UPDATE schedules SET paused = true")
    unfinished = "SELECT 1 FROM jobs WHERE state IN ('queued', 'running')"
    with suppress(AssertionError):
        eventually(lambda: not cluster.sql(unfinished), timeout=600)
    stored = {job for (job,) in cluster.sql("SELECT id FROM jobs WHERE schedule_id IS NULL")}
    logs = [process.log.read_text() for process in cluster.site.processes]
    wrong = {
        "Submissions lost or doubled": len(stored ^ set(accepted))
        + len(accepted)
        - len(set(accepted)),
        **{title: cluster.sql(query)[0][0] for title, query in VIOLATIONS.items()},
        "Tracebacks in the logs": sum(log.count("Traceback") for log in logs),
    }
    for log in logs:
        if "Traceback" in log:
            print(log[log.index("Traceback") - 200 :][:6000], file=sys.stderr)
    late = cluster.megabytes()
    rows = [
        ("Faults", len(faults)),
        ("Jobs submitted", len(accepted)),
        ("Jobs of schedules", cluster.sql("SELECT sum(runs) FROM schedules")[0][0]),
        (
            "Attempts lost",
            cluster.sql("SELECT count(*) FROM attempts WHERE outcome = 'lost'")[0][0],
        ),
        *wrong.items(),
        *(
            (f"MB of the {role}, after a fifth and at the end", f"{early[role]:.0f}, {size:.0f}")
            for role, size in late.items()
        ),
    ]
    return rows, not any(wrong.values())


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--faults", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    chance = random.Random(arguments.seed)
    faults = chance.choices(list(FAULTS), list(FAULTS.values()), k=arguments.faults)
    print(dict(Counter(fault.__name__ for fault in faults)), file=sys.stderr)
    with ExitStack() as stack:
        rows, is_sound = soak(Cluster(stack, chance), faults)
    print(markdown(["Measure", "Result"], rows))
    sys.exit(not is_sound)


if __name__ == "__main__":
    main()
