"""The boxes of swimlanes."""

from collections.abc import Sequence

import numpy as np

from lagen.layered.composite.sheet import Sheet
from lagen.layered.model.clusters import title_box

# About what a lane gains on each side that has a neighbour.
_RIM = 6.0


def join_lanes(sheet: Sheet, lanes: Sequence[int]) -> None:
    """Give the lanes one length, and widen them until they meet."""
    boxes = [sheet.boxes["cluster", lane] for lane in lanes]
    places = np.array([box[2:] for box in boxes])
    lows, highs = places[:, :2] - places[:, 2:] / 2, places[:, :2] + places[:, 2:] / 2
    across = 0 if sheet.problem.direction in ("TB", "BT") else 1
    lows[:, 1 - across], highs[:, 1 - across] = (
        lows[:, 1 - across].min(),
        highs[:, 1 - across].max(),
    )
    gaps = zip(highs[:-1, across].tolist(), lows[1:, across].tolist(), strict=True)
    labels = [
        (box.y, box.height) if across else (box.x, box.width)
        for box in sheet.boxes.values()
        if box.role == "label"
    ]
    lows[1:, across] = highs[:-1, across] = [_border(*gap, labels) for gap in gaps]
    lows[0, across] -= _RIM
    highs[-1, across] += _RIM
    for box, (x, y, width, height) in zip(
        boxes, np.hstack(((lows + highs) / 2, highs - lows)).tolist(), strict=True
    ):
        sheet.add([lane := box._replace(x=x, y=y, width=width, height=height)])
        # The title of an upright lane stands before the first layer, where no edge can strike it.
        if across == 0 and (title := sheet.boxes.get(("cluster_label", box.owner))):
            sheet.add([title_box(sheet.problem.graph, lane, (title.width, title.height))])


def _border(low: float, high: float, labels: list[tuple[float, float]]) -> float:
    """Return the middle of a gap, or one of its ends if that cuts fewer labels."""
    choices = (low + high) / 2, min(low + _RIM, high), max(high - _RIM, low)
    return min(choices, key=lambda at: sum(abs(at - centre) < size / 2 for centre, size in labels))
