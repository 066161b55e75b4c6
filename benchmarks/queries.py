"""Queries and views of a large stored graph over HTTP, and the room that a history takes.

Usage: python -m benchmarks.queries DATA_FOLDER [--part queries|sizes] [--database NAME] [--quick]
"""

import argparse
import itertools
import statistics
import tempfile
import time
from contextlib import closing, contextmanager
from pathlib import Path

import lagen
from benchmarks.harness.tables import markdown
from lagen.worker import service
from tests.api.serving import Served
from tests.worker.deployment import Deployment
from tests.worker.helpers import lay_out
from tests.worker.servers import Postgres

QUERIES = {
    "Neighbourhood of ffmpeg": "subgraph?around=ffmpeg",
    "Descendants of libreoffice": "subgraph?descendants_of=libreoffice",
    "Ancestors of libavcodec59": "subgraph?ancestors_of=libavcodec59",
    "Between gnome and libgtk-3-0": "subgraph?between=gnome&between=libgtk-3-0",
    "Filter `id=postgresql-*`": "subgraph?where=id%3Dpostgresql-*",
    "Shortest path from gnome to libgcc-s1": "path?source=gnome&target=libgcc-s1",
    "Search for `gnome`": "search?q=gnome",
    "Search for `lib`, which half of the names hold": "search?q=lib",
    "The node libc6": "node?id=libc6",
    "All cycles": "cycles",
}
PICTURES = {
    "Picture: neighbourhood of vlc-plugin-base": "around=vlc-plugin-base",
    "Picture: descendants of inkscape": "descendants_of=inkscape",
    "Picture: the same, simplified": "descendants_of=inkscape&simplify=true",
    "Picture: overview of 40": "overview=40",
}
PATCHES = 50


@contextmanager
def deployed(database):
    with tempfile.TemporaryDirectory() as folder, closing(Deployment(folder)) as site:
        if database == "SQLite":
            yield site
            return
        with Postgres(durable=True) as postgres:
            site.configure(database_url=postgres.new_database())
            site.run("db", "upgrade")
            yield site


def measure_queries(site, data, repeats):
    """Every picture has a seed of its own, so that none comes from the server's cache."""
    service.add_revision(site.store, "all", lagen.read(data / "debian-all.csv.gz"))
    seeds = itertools.count()
    with closing(Served(site, "--no-workers")) as server:

        def timed(path):
            began = time.perf_counter()
            answer = server.http.get(f"/v1/graphs/all/{path}").raise_for_status()
            return time.perf_counter() - began, answer

        def median(paths):
            return f"{1000 * statistics.median(timed(path)[0] for path in paths):,.0f} ms"

        for title, path in QUERIES.items():
            found = timed(path)[1].json()
            size = len(found.get("nodes") or found.get("items") or [found])
            yield title, size, median([path] * repeats)
        for title, view in PICTURES.items():
            size = len(timed(f"picture?format=json&{view}")[1].json()["nodes"])
            paths = [f"picture?{view}&seed={1 + next(seeds)}" for _ in range(repeats)]
            yield title, size, median(paths)


def stored_bytes(store):
    with store.database.connect() as connection:
        if not store.database.is_sqlite:
            return connection.exec_driver_sql(
                "SELECT pg_database_size(current_database())"
            ).scalar()
        query = "SELECT page_size * page_count FROM pragma_page_size, pragma_page_count"
        return connection.exec_driver_sql(query).scalar()


def measure_sizes(site, data, repeats):
    """Each figure is the database's growth, without a vacuum, averaged over the repetitions."""
    store, numbers = site.store, itertools.count()
    graph = lagen.read(data / "large" / "debian-gnome.csv")

    def growth(action, times):
        before = stored_bytes(store)
        for _ in range(times):
            action()
        return f"{(stored_bytes(store) - before) / times / 1000:,.0f} kB"

    def patch():
        name = f"new-{next(numbers)}"
        added = {"add_nodes": [{"id": name}], "add_edges": [{"source": name, "target": "libc6"}]}
        service.patch_graph(store, "g", added)

    def change(**view):
        patch()
        lay_out(store, stable=True, **view)

    yield "The first revision", "", growth(lambda: service.add_revision(store, "g", graph), 1)
    yield "A patch that adds a node and an edge", "", growth(patch, PATCHES)
    lay_out(store, effort="fast")
    yield "Such a patch with a layout and its stages", "", growth(change, repeats)
    yield "The same with `--simplify`", "", growth(lambda: change(simplify=True), repeats)


def main():
    parts = {"queries": measure_queries, "sizes": measure_sizes}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--part", choices=parts)
    parser.add_argument("--database", choices=("SQLite", "PostgreSQL"))
    parser.add_argument("--quick", action="store_true", help="measure once instead of five times")
    arguments = parser.parse_args()
    databases = [arguments.database] if arguments.database else ["SQLite", "PostgreSQL"]
    for part in [arguments.part] if arguments.part else parts:
        rows = {}
        for database in databases:
            with deployed(database) as site:
                for title, size, figure in parts[part](
                    site, arguments.data, 1 if arguments.quick else 5
                ):
                    rows.setdefault(title, [title, *([f"{size:,}"] if size else [])]).append(figure)
        titles = ["Request", "Found"] if part == "queries" else ["Of debian-gnome"]
        print(markdown([*titles, *databases], rows.values()), end="\n\n", flush=True)


if __name__ == "__main__":
    main()
