import numpy as np
import pytest

import lagen
from lagen.appearance.ratio import stretched
from tests.render.pictures import dot

BODY = "node [shape=box]; subgraph cluster_a { label=x; a -> {b c} } c -> d [label=y]; b -> b"


@pytest.mark.parametrize("splines", ["spline", "ortho"])
@pytest.mark.parametrize(
    ("attrs", "shape"), [({"ratio": "0.5"}, 0.5), ({"ratio": "3"}, 3), ({"size": "9,3"}, 1 / 3)]
)
def test_the_drawing_takes_the_shape_and_edges_stay_at_their_nodes(attrs, shape, splines):
    before = lagen.layout(dot(f"splines={splines}; {BODY}"))
    before.graph.attrs |= {"ratio": "fill", **attrs}
    after = stretched(before)
    assert after.metrics["height"] / after.metrics["width"] == pytest.approx(shape, rel=0.05)
    assert (after.sizes == before.sizes).all()
    for old, new in zip(before.edges, after.edges, strict=True):
        for node, end in ((old.source, 0), (old.target, -1)):
            was = np.subtract(old.points[end], before.nodes[node][1:3])
            assert np.subtract(new.points[end], after.nodes[node][1:3]) == pytest.approx(
                was, abs=0.01
            )
