"""The boxes of swimlanes."""

from collections.abc import Sequence

import numpy as np

from lagen.layered.composite.sheet import Sheet
from lagen.layered.model.clusters import title_box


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
    lows[1:, across] = highs[:-1, across] = (lows[1:, across] + highs[:-1, across]) / 2
    for box, (x, y, width, height) in zip(
        boxes, np.hstack(((lows + highs) / 2, highs - lows)).tolist(), strict=True
    ):
        sheet.add([lane := box._replace(x=x, y=y, width=width, height=height)])
        # The title of an upright lane stands before the first layer, where no edge can strike it.
        if across == 0 and (title := sheet.boxes.get(("cluster_label", box.owner))):
            sheet.add([title_box(sheet.problem.graph, lane, (title.width, title.height))])
