"""How the edges of a hub share its four sides.

Of the edges with one heading, one leaves that side. The others leave a neighbouring side in
parallel lanes and bend once. Lanes that bend toward each other would cross, so each of the four
quadrants around the hub serves only one of its two headings.
"""

from itertools import product


def share_sides(headings: list[int]) -> list[int]:
    """Spread a hub's darts, given in clockwise order, so that the fullest quadrant holds fewest.

    Return for each whether it leaves the side of its heading (0), the one before or the one after.
    """
    first = next(at for at, heading in enumerate(headings) if heading != headings[at - 1])
    groups: list[list[int]] = [[], [], [], []]
    for at in [*range(first, len(headings)), *range(first)]:
        groups[headings[at]].append(at)
    moves = [0] * len(headings)
    for group, middle in zip(
        groups, _straight_positions([len(g) - 1 for g in groups]), strict=True
    ):
        for position, at in enumerate(group):
            moves[at] = (position > middle) - (position < middle)
    return moves


def _straight_positions(turning: list[int]) -> list[int]:
    """Return how many of each heading's turning darts come before its straight one."""
    choices = []
    for before in product(*({0, count // 2, count} for count in turning)):
        after = [count - taken for count, taken in zip(turning, before, strict=True)]
        if not any(after[heading - 1] and before[heading] for heading in range(4)):
            choices.append((sum(lanes**2 for lanes in (*before, *after)), before))
    return list(min(choices)[1])
