"""Reads a finished ELK document as a client would, whichever engine made it."""

from itertools import combinations
from typing import NamedTuple

import shapely


class Picture(NamedTuple):
    """Absolute boxes by id, and each section's polyline with its edge."""

    nodes: dict
    groups: dict
    ports: dict
    labels: list
    owners: dict
    lines: list


def picture_of(root):
    picture, corners, edges = Picture({}, {}, {}, [], {}, []), {}, []

    def box(element, x, y):
        x, y = x + element["x"], y + element["y"]
        return shapely.box(x, y, x + element.get("width", 0), y + element.get("height", 0)), x, y

    pending = [(root, 0, 0)]
    while pending:
        element, x, y = pending.pop()
        own, x, y = box(element, x, y)
        corners[element["id"]] = x, y
        (picture.groups if element.get("children") else picture.nodes)[element["id"]] = own
        for port in element.get("ports", ()):
            picture.ports[port["id"]] = box(port, x, y)[0]
            picture.owners[port["id"]] = element["id"]
        for child in element.get("children", ()):
            picture.owners[child["id"]] = element["id"]
            pending.append((child, x, y))
        picture.labels.extend(box(label, x, y)[0] for label in element.get("labels", ()))
        edges += [(edge, element["id"]) for edge in element.get("edges", ())]
    for edge, holder in edges:
        x, y = corners[edge.get("container", holder)]
        picture.labels.extend(box(label, x, y)[0] for label in edge.get("labels", ()))
        for section in edge["sections"]:
            points = section["startPoint"], *section.get("bendPoints", ()), section["endPoint"]
            line = shapely.LineString([(x + point["x"], y + point["y"]) for point in points])
            picture.lines.append((edge, line))
    return picture


def crossings(picture):
    """Count the places where two edges meet, unless they share a port and so form one net.

    Edges that run together count once for each stretch.
    """
    count = 0
    for (one, line), (other, across) in combinations(picture.lines, 2):
        if not (_ends(one) & _ends(other) & picture.ports.keys()) and line.intersects(across):
            count += shapely.get_num_geometries(line.intersection(across).buffer(0.01))
    return int(count)


def faults(picture):
    """Name what overlaps, what leaves its group, and each edge that is loose or hits a node."""
    found = []
    for (one, box), (other, near) in combinations((picture.nodes | picture.groups).items(), 2):
        if picture.owners.get(one) == picture.owners.get(other) and box.buffer(-0.1).intersects(
            near
        ):
            found.append(f"{one} overlaps {other}")
    for name, box in (picture.nodes | picture.groups).items():
        if name in picture.owners and not picture.groups[picture.owners[name]].buffer(0.1).contains(
            box
        ):
            found.append(f"{name} leaves its group")
    shapes = picture.nodes | picture.groups | picture.ports
    for name, port in picture.ports.items():
        if shapes[picture.owners[name]].exterior.distance(port.exterior) > 0.1:
            found.append(f"{name} is off its border")
    for edge, line in picture.lines:
        for role, point in (("sources", line.coords[0]), ("targets", line.coords[-1])):
            if min(shapes[end].exterior.distance(shapely.Point(point)) for end in edge[role]) > 0.6:
                found.append(f"{edge['id']} is loose")
        hit = [name for name, box in picture.nodes.items() if box.buffer(-0.75).intersects(line)]
        found += [f"{edge['id']} runs through {name}" for name in hit]
    return found


def _ends(edge):
    return {*edge["sources"], *edge["targets"]}
