"""A graph with its sizes and constraints, as the phases of a layered layout see it."""

from dataclasses import dataclass, replace

import numpy as np

from lagen.algorithms.arrays import Bools, Floats, Ints
from lagen.algorithms.compiled import kernel
from lagen.algorithms.digraph import connected_components
from lagen.appearance.measure import measure
from lagen.appearance.measures import Measures
from lagen.layered.model import attributes
from lagen.layered.model.clusters import Clusters, find_cluster_ends, find_clusters
from lagen.layered.model.directions import turned
from lagen.layered.model.rank_sets import RankSets, find_rank_sets
from lagen.layered.options import LayeredOptions
from lagen.model.graph import Graph
from lagen.model.indices import edge_ends
from lagen.model.options import Direction
from lagen.model.proxies import find_proxies

_CLUSTER_GAP, _ARROW_ROOM = 10.0, 24.0


@dataclass(frozen=True)
class Problem:
    """Sizes and gaps are in the top-to-bottom frame; ``measures`` is in the drawing's."""

    graph: Graph
    direction: Direction
    measures: Measures
    sizes: Floats
    node_gap: float
    layer_gap: float
    sources: Ints
    targets: Ints
    weights: Ints
    lengths: Ints
    constraining: Bools
    clusters: Clusters | None
    rank_sets: RankSets | None
    #: Parts that no edge, cluster, rank or width bound ties together are laid out apart.
    components: Ints
    #: The nodes that stand for a cluster. They have no size.
    proxies: tuple[int, ...] = ()
    #: The cluster at each edge's tail (row 0) and head (row 1), or 0; None if there is none at all.
    cluster_ends: Ints | None = None

    @property
    def node_count(self) -> int:
        return len(self.components)

    @property
    def has_ports(self) -> bool:
        return bool(self.measures.tail_ports or self.measures.head_ports)

    @property
    def label_side(self) -> int:
        """The side, 1 or -1, that labels and loops go to: the drawing's right, or its top."""
        return 1 if self.direction in ("TB", "BT") else -1

    @property
    def cluster_gap(self) -> float:
        """The least room between a cluster and what lies above or below it."""
        return _CLUSTER_GAP if self.cluster_ends is None else max(self.layer_gap, _ARROW_ROOM)

    def cluster_at(self, edge: int, end: int) -> int:
        """Return the cluster at an edge's tail (0) or head (1), or 0 if a node is there."""
        return 0 if self.cluster_ends is None else int(self.cluster_ends[end, edge])

    def ends_at_cluster(self, edge: int) -> bool:
        return bool(self.cluster_at(edge, 0) or self.cluster_at(edge, 1))

    def label_size(self, edge: int) -> Floats:
        return turned(np.array(self.measures.edge_labels.get(edge, (0.0, 0.0))), self.direction)

    def downward(self, layers: Ints) -> tuple[Ints, Ints, Ints]:
        """Return the edges between different layers, with their upper and their lower nodes."""
        return _downward(self.sources, self.targets, layers)

    def dummy_count(self, layers: Ints) -> int:
        """Return how many dummies a layering makes. Edge labels double the levels."""
        return _dummy_count(
            self.sources, self.targets, layers, 2 if self.measures.edge_labels else 1
        )

    def in_one_piece(self) -> "Problem":
        """Return the problem with all components on common layers."""
        return replace(self, components=np.zeros_like(self.components))

    def flat_edges(self, layers: Ints) -> Ints:
        """Return the edges between two nodes of one layer."""
        level = layers[self.sources] == layers[self.targets]
        edges: Ints = (level & (self.sources != self.targets)).nonzero()[0]
        return edges

    def stack(self, layers: Ints, spare: int = 0) -> Ints:
        """Return each component's first *level*, and the end of the last.

        Stacking the components keeps them apart while they share arrays and kernel calls. Each
        gets ``spare`` empty levels before and after it.
        """
        return _stack(self.components, layers, spare)


@kernel
def _downward(sources: Ints, targets: Ints, layers: Ints) -> tuple[Ints, Ints, Ints]:
    table, count = np.empty((3, len(sources)), np.int64), 0
    for edge in range(len(sources)):
        upper, lower = sources[edge], targets[edge]
        if layers[upper] > layers[lower]:
            upper, lower = lower, upper
        table[0, count], table[1, count], table[2, count] = edge, upper, lower
        count += int(layers[upper] != layers[lower])
    return table[0][:count], table[1][:count], table[2][:count]


@kernel
def _dummy_count(sources: Ints, targets: Ints, layers: Ints, step: int) -> int:
    count = 0
    for edge in range(len(sources)):
        count += max(step * abs(layers[sources[edge]] - layers[targets[edge]]) - 1, 0)
    return count


@kernel
def _stack(components: Ints, layers: Ints, spare: int) -> Ints:
    last = 0
    for component in components:
        last = max(last, component)
    bases = np.zeros(last + 2, np.int64)
    for node in range(len(layers)):
        bases[components[node] + 1] = max(bases[components[node] + 1], layers[node])
    bases[0] = spare
    for component in range(last + 1):
        bases[component + 1] += bases[component] + 1 + 2 * spare
    return bases


def make_problem(
    graph: Graph, options: LayeredOptions, measures: Measures | None = None
) -> Problem:
    """Read a graph's attributes, and measure it unless that is done."""
    direction = options.direction or attributes.direction(graph)
    sources, targets = edge_ends(graph)
    measures = measures or measure(graph, options.node_size, direction)
    clusters = find_clusters(graph, measures, direction, options.lanes)
    rank_sets, cluster_ends = find_rank_sets(graph), None
    proxies: tuple[int, ...] = ()
    if clusters:
        standing_in = find_proxies(graph)
        proxies = tuple(index for index, node in enumerate(graph.nodes) if node.id in standing_in)
        measures.sizes[list(proxies)] = 0
        cluster_ends = find_cluster_ends(graph, clusters, np.array((sources, targets)), proxies)
    components = np.zeros(len(graph.nodes), np.int64)
    is_tied = options.bounds_width or (clusters and clusters.lanes)
    if not is_tied and (rank_sets is None or rank_sets.first == rank_sets.last):
        components = _components(len(components), sources, targets, clusters, rank_sets)
    return Problem(
        graph,
        direction,
        measures,
        turned(measures.sizes, direction),
        attributes.gap(graph, "nodesep", 0.25),
        attributes.gap(graph, "ranksep", 0.5),
        sources,
        targets,
        *attributes.edge_demands(graph),
        clusters,
        rank_sets,
        components,
        proxies,
        cluster_ends,
    )


def _components(
    count: int, ones: Ints, others: Ints, clusters: Clusters | None, rank_sets: RankSets | None
) -> Ints:
    groupings = [rank_sets.sets] if rank_sets else []
    if clusters:
        outermost = clusters.outermost()[clusters.homes]
        groupings.append(np.where(outermost > 0, -outermost, np.arange(count)))
    for groups in groupings:
        _, firsts, group_of = np.unique(groups, return_index=True, return_inverse=True)
        ones = np.concatenate((ones, np.arange(count)))
        others = np.concatenate((others, firsts[group_of]))
    return connected_components(count, ones, others)
