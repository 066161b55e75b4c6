"""Share rows between revisions, give each view a history, and add what long operation needs."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

ID = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
TIME = sa.DateTime(timezone=True)


def upgrade() -> None:
    _share_rows()
    _separate_views()
    _record_promotions()
    _extend_operation()


def _owned_by(table: str, column: str, owner: str) -> sa.ForeignKeyConstraint:
    name = f"fk_{table}_{column}"
    return sa.ForeignKeyConstraint([column], [f"{owner}.id"], name=name, ondelete="CASCADE")


def _share_rows() -> None:
    """Each revision becomes the only user of a row set with its own id, so no row changes."""
    op.create_table(
        "row_sets",
        sa.Column("id", ID, nullable=False),
        sa.Column("graph_id", ID, nullable=False),
        _owned_by("row_sets", "graph_id", "graphs"),
        sa.PrimaryKeyConstraint("id", name="pk_row_sets"),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_row_sets_graph_id", "row_sets", ["graph_id"])
    op.execute("INSERT INTO row_sets (id, graph_id) SELECT id, graph_id FROM revisions")
    if op.get_bind().dialect.name == "postgresql":
        op.execute("SELECT setval('row_sets_id_seq', max(id)) FROM row_sets")
    op.add_column("revisions", sa.Column("row_set_id", ID))
    op.add_column("revisions", sa.Column("members", sa.LargeBinary()))
    op.execute("UPDATE revisions SET row_set_id = id")
    with op.batch_alter_table("revisions", table_kwargs={"sqlite_autoincrement": True}) as batch:
        batch.alter_column("row_set_id", nullable=False)
        batch.create_foreign_key(
            "fk_revisions_row_set_id", "row_sets", ["row_set_id"], ["id"], ondelete="CASCADE"
        )
    op.create_index("ix_revisions_row_set_id", "revisions", ["row_set_id"])
    op.drop_index("ix_nodes_revision_id_name_hash", "nodes")
    for table in ("nodes", "edges"):
        op.execute(f"ALTER TABLE {table} RENAME COLUMN revision_id TO row_set_id")
        op.execute(f"ALTER TABLE {table} RENAME COLUMN position TO number")
        with op.batch_alter_table(table, table_kwargs={"sqlite_with_rowid": False}) as batch:
            batch.drop_constraint(f"fk_{table}_revision_id", type_="foreignkey")
            batch.create_foreign_key(
                f"fk_{table}_row_set_id", "row_sets", ["row_set_id"], ["id"], ondelete="CASCADE"
            )
    op.create_index("ix_nodes_row_set_id_name_hash", "nodes", ["row_set_id", "name_hash"])
    op.create_index(
        "ix_edges_row_set_id_source_target", "edges", ["row_set_id", "source", "target"]
    )
    op.create_index(
        "ix_edges_row_set_id_target_source", "edges", ["row_set_id", "target", "source"]
    )
    op.execute("ALTER TABLE placements RENAME COLUMN position TO number")


def _separate_views() -> None:
    op.add_column("layouts", sa.Column("view", sa.Text(), nullable=False, server_default=""))
    op.add_column("placements", sa.Column("name", sa.Text()))
    for column in ("created_at", "crossings"):
        op.drop_index(f"ix_layouts_graph_id_{column}_id", "layouts")
        name = f"ix_layouts_graph_id_view_{column}_id"
        op.create_index(name, "layouts", ["graph_id", "view", column, "id"])


def _record_promotions() -> None:
    """A layout became the latest when it was made, and whenever a job reused it."""
    op.create_table(
        "promotions",
        sa.Column("id", ID, nullable=False),
        sa.Column("layout_id", ID, nullable=False),
        sa.Column("graph_id", ID, nullable=False),
        sa.Column("view", sa.Text(), nullable=False),
        sa.Column("created_at", TIME, nullable=False),
        _owned_by("promotions", "layout_id", "layouts"),
        sa.PrimaryKeyConstraint("id", name="pk_promotions"),
        sqlite_autoincrement=True,
    )
    op.execute(
        "INSERT INTO promotions (layout_id, graph_id, view, created_at) "
        "SELECT id, graph_id, '', created_at FROM layouts UNION ALL "
        "SELECT layout_id, graph_id, '', finished_at FROM jobs "
        "WHERE attempts = 0 AND layout_id IS NOT NULL ORDER BY 4, 1"
    )
    op.create_index("ix_promotions_layout_id", "promotions", ["layout_id"])
    op.create_index(
        "ix_promotions_graph_id_view_created_at_id",
        "promotions",
        ["graph_id", "view", "created_at", "id"],
    )
    op.drop_index("ix_jobs_reuses", "jobs")


def _extend_operation() -> None:
    for rule in ("daily", "weekly", "monthly"):
        op.add_column("graphs", sa.Column(f"keep_{rule}", sa.Integer()))
    op.add_column("graphs", sa.Column("keep_best", sa.Boolean()))
    op.add_column("tokens", sa.Column("expires_at", TIME))
    op.create_table(
        "deliveries",
        sa.Column("id", ID, nullable=False),
        sa.Column("address", sa.Text(), nullable=False),
        sa.Column("event", sa.JSON(), nullable=False),
        sa.Column("tries", sa.Integer(), nullable=False),
        sa.Column("due", sa.Double(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_deliveries"),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_deliveries_due", "deliveries", ["due"])
