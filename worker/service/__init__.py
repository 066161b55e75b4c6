"""The service functions, which the command line and the HTTP API both call.

Each takes a ``Store`` first, checks its input, and returns records of ``lagen.worker.records``.
"""

from lagen.models.history import LayoutFilter
from lagen.worker.jobs.planning import view_digest
from lagen.worker.service.archive import export_graph, import_graph
from lagen.worker.service.charts import bounds_chart, metrics_chart
from lagen.worker.service.difference import diff_layouts, diff_picture
from lagen.worker.service.graphs import (
    add_revision,
    delete_graph,
    get_graph,
    list_graphs,
    list_revisions,
    read_graph,
    set_retention,
)
from lagen.worker.service.jobs import (
    bounds_history,
    cancel,
    describe_job,
    get_job,
    job_layout_id,
    list_jobs,
    stage_data,
    stage_drawing,
    wait,
)
from lagen.worker.service.layouts import (
    best_layout,
    delete_layout,
    get_layout,
    layout_as_of,
    layout_bytes,
    layout_json,
    layout_nodes,
    layout_result,
    list_layouts,
    list_views,
    node_history,
    pin_layout,
)
from lagen.worker.service.patches import patch_graph
from lagen.worker.service.queries import (
    describe_node,
    find_cycles,
    related_nodes,
    search_nodes,
    select_part,
    shortest_path,
)
from lagen.worker.service.schedules import (
    add_schedule,
    edit_schedule,
    get_schedule,
    list_schedules,
    pause_schedule,
    remove_schedule,
    resume_schedule,
    run_schedule,
)
from lagen.worker.service.status import (
    check_broker,
    check_database,
    figures,
    list_processes,
    total_slots,
)
from lagen.worker.service.submission import retry, submit, submit_batch
from lagen.worker.service.tokens import create_token, list_tokens, revoke_token, token_scope
from lagen.worker.store import Store, open_store

__all__ = [
    "LayoutFilter",
    "Store",
    "add_revision",
    "add_schedule",
    "best_layout",
    "bounds_chart",
    "bounds_history",
    "cancel",
    "check_broker",
    "check_database",
    "create_token",
    "delete_graph",
    "delete_layout",
    "describe_job",
    "describe_node",
    "diff_layouts",
    "diff_picture",
    "edit_schedule",
    "export_graph",
    "figures",
    "find_cycles",
    "get_graph",
    "get_job",
    "get_layout",
    "get_schedule",
    "import_graph",
    "job_layout_id",
    "layout_as_of",
    "layout_bytes",
    "layout_json",
    "layout_nodes",
    "layout_result",
    "list_graphs",
    "list_jobs",
    "list_layouts",
    "list_processes",
    "list_revisions",
    "list_schedules",
    "list_tokens",
    "list_views",
    "metrics_chart",
    "node_history",
    "open_store",
    "patch_graph",
    "pause_schedule",
    "pin_layout",
    "read_graph",
    "related_nodes",
    "remove_schedule",
    "resume_schedule",
    "retry",
    "revoke_token",
    "run_schedule",
    "search_nodes",
    "select_part",
    "set_retention",
    "shortest_path",
    "stage_data",
    "stage_drawing",
    "submit",
    "submit_batch",
    "token_scope",
    "total_slots",
    "view_digest",
    "wait",
]
