"""The values that the phases hand on. They are stored as they are, so their fields are a format."""

from typing import NamedTuple

from lagen.algorithms.arrays import Bools, Floats, Ints


class Acyclic(NamedTuple):
    """The edges to turn around so that no cycle is left."""

    reversed: Bools


class Layered(NamedTuple):
    """Each node's layer, counted from 0 in each component."""

    layers: Ints


class Ordered(NamedTuple):
    """The layers, which the search may have changed, and keys that sort each from left to right."""

    layers: Ints
    node_keys: Floats
    #: Edge by edge, for each layer that it passes, from the top.
    bend_keys: Floats
    #: Cluster by cluster, for each of its layers from the top: the left and the right wall.
    wall_keys: Floats
    #: Whether long edges are vertical segments: each has one key, and keys compare across layers.
    upright: bool = False


class Positioned(NamedTuple):
    """Coordinates in the top-to-bottom frame, with the components packed."""

    #: Each node's layer in the whole drawing, where a component may start below the first.
    layers: Ints
    centres: Floats
    #: The x of each slot of the proper graph, and the y and half the height of each of its levels.
    xs: Floats
    ys: Floats
    half_heights: Floats
    #: The top and the bottom of each cluster.
    cluster_ys: Floats
    #: The checksum of the proper graph that these coordinates fit.
    room: int
