"""Measures a layout JSON with GEOS, and so shares no code with the engine that it checks."""

import numpy as np
import shapely

from benchmarks.harness.geometry import ARROW, TOUCH


def measure_layout(layout):
    """Return the figures of ``benchmarks.harness.geometry.measure``."""
    nodes = {node["id"]: node for node in layout["nodes"]}
    names = np.array(list(nodes), object)
    boxes = shapely.STRtree([_box(node, -TOUCH) for node in nodes.values()])
    edges = [edge for edge in layout["edges"] if edge["source"] != edge["target"]]
    lines = np.array([shapely.LineString(edge["points"]) for edge in edges], object)
    pieces, owners = _pieces(lines)
    piece, box = boxes.query(pieces, "intersects")
    pierced = {
        owner
        for owner, name in zip(owners[piece].tolist(), names[box], strict=True)
        if name not in (edges[owner]["source"], edges[owner]["target"])
    }
    meetings = boxes.query(boxes.geometries, "intersects").shape[1]
    drawn = [*lines, *(_box(node, 0) for node in nodes.values())]
    return {
        "crossings": _count_crossings(pieces, owners),
        "node_overlaps": (meetings - len(nodes)) // 2,
        "edges_through_nodes": len(pierced),
        "detached_edges": sum(not _is_attached(edge, nodes) for edge in layout["edges"]),
        "edges_not_downward": sum(
            nodes[e["target"]]["y"] <= nodes[e["source"]]["y"] for e in edges
        ),
        "edge_length": round(sum(line.length for line in lines)),
        "area": round(shapely.GeometryCollection(drawn).envelope.area),
    }


def _box(node, margin):
    across, down = (max(node[side] / 2 + margin, 1e-9) for side in ("width", "height"))
    return shapely.box(node["x"] - across, node["y"] - down, node["x"] + across, node["y"] + down)


def _is_attached(edge, nodes):
    tips = zip(("source", "target"), (edge["points"][0], edge["points"][-1]), strict=True)
    return all(shapely.intersects_xy(_box(nodes[edge[end]], ARROW), *tip) for end, tip in tips)


def _pieces(lines):
    """Cut the lines at their bends, each moved a hair so that no crossing lies exactly on one."""
    points, owners = shapely.get_coordinates(lines, return_index=True)
    continues = owners[1:] == owners[:-1]
    bends = np.flatnonzero(continues[1:] & continues[:-1]) + 1
    points[bends] += np.random.default_rng(1).normal(0, 3e-5, (len(bends), 2))
    ends = np.hstack((points[:-1], points[1:]))[continues]
    return shapely.linestrings(ends.reshape(-1, 2, 2)), owners[1:][continues]


def _count_crossings(pieces, owners):
    one, other = shapely.STRtree(pieces).query(pieces, "intersects")
    pairs = owners[one] < owners[other]
    return int(shapely.crosses(pieces[one[pairs]], pieces[other[pairs]]).sum())
