"""A compact stored form of a large drawing's splines and routes, which loses nothing.

A layered edge is a polyline whose corners are rounded by parabolas, and its route samples those.
So the corners, and the heights at which the pieces join, predict every other number to about its
last digit. They are stored with the error of each prediction, which makes the form exact for any
curves. All coordinates are whole millionths of a point, with y across the layers.

The predictions are part of the format, and use only arithmetic that IEEE 754 defines exactly.
They use no kernel, so that reading a layout need not load one.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from lagen.algorithms.arrays import Bools, Floats, Ints
from lagen.model.drawing import Paths

_SCALE = 1e6
#: A piece whose controls are this near to the thirds of its chord is straight.
_ROUNDING_ERROR = 2
_ESCAPE = -128
_HASH_FACTORS = np.array([0x2545F4914F6CDD1D, 0x5851F42D4C957F2D, 0x14057B7EF767814F])


def encode(routes: Paths, curves: Paths, sideways: bool) -> dict[str, Any] | None:
    """Return the fields to store, or None unless the routes sample the curves."""
    pieces, spare = np.divmod(np.diff(curves.starts) - 1, 3)
    if spare.any() or pieces.min() < 1:
        return None
    points, controls = _whole(routes.points, sideways), _whole(curves.points, sideways)
    if points is None or controls is None:
        return None
    chains = _Chains(pieces)
    joints, inner = controls[chains.joint_places], controls[chains.control_places]
    steps = _sample_counts(chains, joints, points, routes.starts)
    if steps is None:
        return None
    tails, heads = joints[chains.tails], joints[chains.tails + 1]
    bulges = inner[0, :, 0] + inner[1, :, 0] - tails[:, 0] - heads[:, 0]
    is_bent = abs(bulges) > _ROUNDING_ERROR
    corners = _rounded((tails[:, 0] + heads[:, 0]) / 2 + 0.75 * bulges)[is_bent]
    ends = joints[chains.ends, 0]
    heights, height_of = np.unique(joints[:, 1], return_inverse=True)
    errors = [
        joints[:, 0] - _joint_xs(chains, joints[:, 1], ends, corners, is_bent),
        inner - _inner_controls(chains, joints, corners, is_bent),
        points[_sample_places(chains, steps)[1]] - _samples(chains, joints, inner, steps),
    ]
    flat = np.concatenate([error.T.ravel() for error in errors])
    is_large = abs(flat) >= -_ESCAPE
    return {
        "spline_pieces": pieces,
        "spline_steps": 2 * steps + is_bent,
        "spline_heights": heights / _SCALE,
        "spline_height_of": np.diff(height_of, prepend=0),
        "spline_ends": ends.ravel() / _SCALE,
        "spline_corners": corners / _SCALE,
        "spline_errors": np.where(is_large, _ESCAPE, flat).astype(np.int8),
        "spline_large_errors": flat[is_large],
    }


def decode(data: Mapping[str, Any], sideways: bool) -> tuple[Paths, Paths]:
    """Undo ``encode``: return the routes and the curves."""
    chains, steps = _Chains(data["spline_pieces"]), data["spline_steps"] // 2
    is_bent = data["spline_steps"] % 2 == 1
    heights, ends, corners = (
        _rounded(data[f"spline_{name}"] * _SCALE) for name in ("heights", "ends", "corners")
    )
    flat = data["spline_errors"].astype(np.int64)
    flat[flat == _ESCAPE] = data["spline_large_errors"]
    ys = heights[data["spline_height_of"].cumsum()]
    of_joints, of_controls, of_samples = np.split(flat, [len(ys), len(ys) + 4 * len(steps)])
    xs = _joint_xs(chains, ys, ends.reshape(2, -1), corners, is_bent) + of_joints
    joints = np.column_stack((xs, ys))
    inner = _inner_controls(chains, joints, corners, is_bent) + of_controls.reshape(2, -1, 2).T
    controls = np.empty((chains.starts[-1], 2))
    controls[chains.joint_places], controls[chains.control_places] = joints, inner
    joint_places, sample_places = _sample_places(chains, steps)
    points = np.empty((joint_places[-1] + 1, 2))
    points[joint_places] = joints
    points[sample_places] = _samples(chains, joints, inner, steps) + of_samples.reshape(2, -1).T
    axes = slice(None, None, -1 if sideways else 1)
    return (
        Paths(points[:, axes] / _SCALE, np.append(joint_places[chains.ends[0]], len(points))),
        Paths(controls[:, axes] / _SCALE, chains.starts),
    )


class _Chains:
    """The numbering of all edges' cubic pieces, and of the *joints* at which those end."""

    def __init__(self, pieces: Ints) -> None:
        firsts = np.r_[0, (pieces + 1).cumsum()]
        #: Each edge's first and last joint, each joint's edge, and each piece's first joint.
        self.ends = np.array((firsts[:-1], firsts[1:] - 1))
        self.edges = np.arange(len(pieces)).repeat(pieces + 1)
        self.tails = np.delete(np.arange(firsts[-1]), self.ends[1])
        #: Where the edges, the joints and each piece's two inner controls are among all controls.
        self.starts = 3 * firsts - 2 * np.arange(len(firsts))
        self.joint_places = 3 * np.arange(firsts[-1]) - 2 * self.edges
        self.control_places = self.joint_places[self.tails] + np.array([[1], [2]])


def _rounded(values: Floats) -> Ints:
    return np.asarray(np.rint(values), np.int64)


def _whole(points: Floats, sideways: bool) -> Ints | None:
    if not abs(points).max() < 1e8:
        return None
    whole = _rounded(points * _SCALE)
    return whole[:, :: -1 if sideways else 1] if np.array_equal(whole / _SCALE, points) else None


def _sample_counts(chains: _Chains, joints: Ints, points: Ints, starts: Ints) -> Ints | None:
    """Return into how many lines each piece is cut, if the routes pass all joints in order."""
    edges = np.arange(len(starts) - 1).repeat(np.diff(starts))
    keys = np.column_stack((edges, points)) @ _HASH_FACTORS
    wanted = np.column_stack((chains.edges, joints)) @ _HASH_FACTORS
    order = np.argsort(keys)
    places = order.take(np.searchsorted(keys[order], wanted), mode="clip")
    places[chains.ends] = starts[:-1], starts[1:] - 1
    if (np.diff(places) <= 0).any() or not np.array_equal(points[places], joints):
        return None
    steps: Ints = np.diff(places)[chains.tails]
    return steps


def _sample_places(chains: _Chains, steps: Ints) -> tuple[Ints, Ints]:
    """Return where the joints are among the routes' points, and where the points between them."""
    strides = np.ones(len(chains.edges), np.int64)
    strides[chains.tails] = steps
    places = strides.cumsum() - strides
    return places, np.delete(np.arange(places[-1] + 1), places)


def _joint_xs(chains: _Chains, ys: Ints, ends: Ints, corners: Ints, is_bent: Bools) -> Ints:
    """Put each joint on the line between the nearest corners or ends, before and after it."""
    # Joint j has place 2j, and the corner of the piece that starts there has 2j + 1.
    bent = chains.tails[is_bent]
    knots = np.zeros((2, 2 * len(ys)))
    knots[:, 2 * chains.ends] = ends, ys[chains.ends]
    knots[:, 2 * bent + 1] = corners, (ys[bent] + ys[bent + 1]) / 2
    is_knot = np.zeros(2 * len(ys), np.bool_)
    is_knot[2 * chains.ends] = is_knot[2 * bent + 1] = True
    (xs, heights), before = knots[:, is_knot], is_knot.cumsum()[::2] - 1
    after = before + ~is_knot[::2]
    drops = heights[after] - heights[before]
    shares = ((ys - heights[before]) / np.where(drops, drops, 1)).clip(0, 1)
    return _rounded(xs[before] + shares * (xs[after] - xs[before]))


def _inner_controls(chains: _Chains, joints: Ints, corners: Ints, is_bent: Bools) -> Ints:
    """Return the controls of the parabola round each piece's corner, or else of its chord."""
    ends = joints[np.array((chains.tails, chains.tails + 1))]
    doubled = ends[0] + ends[1]
    doubled[is_bent, 0] = 2 * corners
    return _rounded((ends + doubled) / 3)


def _samples(chains: _Chains, joints: Ints, inner: Ints, steps: Ints) -> Ints:
    """Return the points that cut each piece into its number of equal steps."""
    pieces = np.arange(len(steps)).repeat(steps - 1)
    remaining = (steps - 1).cumsum()[pieces] - np.arange(len(pieces))
    t = (1 - remaining / steps[pieces])[:, None]
    tails, s = chains.tails[pieces], 1 - t
    between = 3 * s * t * (s * inner[0, pieces] + t * inner[1, pieces])
    return _rounded(s * s * s * joints[tails] + between + t * t * t * joints[tails + 1])
