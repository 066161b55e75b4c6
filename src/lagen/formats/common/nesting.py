"""A drawing's clusters as a tree, for the formats that write nodes inside groups."""

from collections import defaultdict

from lagen.model.drawing import DrawingData
from lagen.model.proxies import find_proxies


class Nesting:
    """The clusters that are drawn. A cluster is its subgraph's index; the top is ``None``.

    A cluster at which edges end takes the id of its proxy, which is left out of ``nodes``.
    """

    def __init__(self, drawing: DrawingData) -> None:
        graph = drawing.graph
        self.boxes = {box.owner: box for box in drawing.boxes if box.role == "cluster"}
        #: What lies directly in each cluster, by index.
        self.clusters: dict[int | None, list[int]] = defaultdict(list)
        self.nodes: dict[int | None, list[int]] = defaultdict(list)
        #: An id for each cluster that no node and no other cluster has.
        self.ids: dict[int, str] = {}
        self._taken = dict.fromkeys((node.id for node in graph.nodes), 1)
        proxies = {
            index: name for name, index in find_proxies(graph).items() if index in self.boxes
        }
        around: dict[int | None, int | None] = {None: None}
        depths: dict[int | None, int] = {None: 0}
        homes: dict[str, int | None] = {}
        for index, subgraph in enumerate(graph.subgraphs):
            around[index] = outer = around[subgraph.parent]
            if index in self.boxes:
                around[index], depths[index] = index, depths[outer] + 1
                self.clusters[outer].append(index)
                self.ids[index] = proxies.get(index) or self.unused_id(subgraph.name or "cluster")
        # A node that several clusters name goes to the innermost whose box holds it.
        centres = dict(zip(self._taken, drawing.centres.tolist(), strict=False))
        for index, subgraph in enumerate(graph.subgraphs):
            if (cluster := around[index]) is not None:
                for node_id in subgraph.nodes:
                    is_deeper = depths[cluster] > depths[homes.get(node_id)]
                    if is_deeper and self._holds(cluster, *centres[node_id]):
                        homes[node_id] = cluster
        left_out = set(proxies.values())
        for index, node in enumerate(graph.nodes):
            if node.id not in left_out:
                self.nodes[homes.get(node.id)].append(index)

    def unused_id(self, wanted: str) -> str:
        """Return the id, with a number after it if it is taken, and take it."""
        found = wanted
        while found in self._taken:
            self._taken[wanted] += 1
            found = f"{wanted}_{self._taken[wanted]}"
        self._taken[found] = 1
        return found

    def _holds(self, cluster: int, x: float, y: float) -> bool:
        box = self.boxes[cluster]
        return abs(x - box.x) <= box.width / 2 and abs(y - box.y) <= box.height / 2
