"""Reading stored graphs, results and stages back."""

from functools import partial
from typing import TYPE_CHECKING

from sqlalchemy import Connection, select

from lagen.kinds import Result
from lagen.model.graph import Graph
from lagen.model.options import Options
from lagen.models.history import find_layout, result_data
from lagen.models.revisions import read_content
from lagen.models.tables import jobs, stages
from lagen.views.options import ViewOptions
from lagen.worker.jobs.conversion import to_graph, unpack_result

if TYPE_CHECKING:
    from lagen.model.control import StageData


def load_graph(connection: Connection, revision_id: int, options: Options | None = None) -> Graph:
    """Return a revision, or only the part of it that the options select."""
    if not (isinstance(options, ViewOptions) and options.selects):
        return to_graph(read_content(connection, revision_id))
    from lagen.views.selection import select as select_part
    from lagen.worker.jobs.stored_source import StoredSource

    source = StoredSource(connection, revision_id)
    source.require(*options.focus)
    return select_part(source, options)


def load_result(connection: Connection, layout_id: int) -> Result:
    layout = find_layout(connection, layout_id)
    read_graph = partial(load_graph, connection, layout.revision_id)
    data = result_data(connection, layout_id)
    return unpack_result(data, read_graph, layout.kind, layout.options)


def load_stages(connection: Connection, job_id: int) -> "dict[str, StageData]":
    from lagen.models.packing import unpack
    from lagen.worker.jobs.last_stage import completed

    def read_result() -> bytes:
        layout_id = connection.scalar(select(jobs.c.layout_id).where(jobs.c.id == job_id))
        return result_data(connection, layout_id or 0)

    query = select(stages.c.name, stages.c.data).where(stages.c.job_id == job_id)
    rows = connection.execute(query.order_by(stages.c.created_at)).all()
    return {name: completed(unpack(data), read_result) for name, data in rows}
