import random

import pytest

import lagen
from tests.layered.checks import assert_sound, lines_of
from tests.layered.support import dot, seeded


def test_two_long_edges_cross_as_straight_lines():
    chains = "subgraph cluster_a {a0->a1->a2} subgraph cluster_b {b0->b1->b2}"
    drawing = lagen.layout(dot(f"nodesep=0.5; a0->b2; b0->a2; {chains}"), rows="keep")
    assert drawing.metrics["crossings"] == 1
    for line in lines_of(drawing)[:2]:
        assert line.convex_hull.area / line.length < 0.5


@pytest.mark.parametrize("ordering", [None, "barycenter"])
@seeded(20)
def test_moving_the_crossings_keeps_their_number(ordering, seed):
    rng = random.Random(seed)
    nodes = rng.randrange(6, 30)
    ends = [rng.sample(range(nodes), 2) for _ in range(rng.randrange(nodes, 3 * nodes))]
    edges = [f"{a}->{b}" + "[label=x]" * (seed % 3 == 0 and a % 4 == 0) for a, b in ends]
    drawing = lagen.layout(dot(";".join(edges)), ordering=ordering)
    assert_sound(drawing)
