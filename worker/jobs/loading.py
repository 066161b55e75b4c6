"""Reading stored results and stages back."""

from typing import TYPE_CHECKING

from sqlalchemy import Connection, select

from lagen.kinds import Result
from lagen.models.history import find_layout, result_data
from lagen.models.revisions import read_content
from lagen.models.tables import stages
from lagen.worker.jobs.conversion import to_graph, unpack_result

if TYPE_CHECKING:
    from lagen.model.control import StageData


def load_result(connection: Connection, layout_id: int) -> Result:
    layout = find_layout(connection, layout_id)
    graph = to_graph(read_content(connection, layout.revision_id))
    return unpack_result(result_data(connection, layout_id), graph, layout.kind, layout.options)


def load_stages(connection: Connection, job_id: int) -> "dict[str, StageData]":
    from lagen.models.packing import unpack

    query = select(stages.c.name, stages.c.data).where(stages.c.job_id == job_id)
    rows = connection.execute(query.order_by(stages.c.created_at))
    return {name: unpack(data) for name, data in rows}
