import re

import pytest

from lagen import LagenWarning, read
from lagen.appearance.shapes import SHAPES
from lagen.appearance.support import DRAWN, STYLES, unsupported, warn_unsupported
from tests.render.pictures import EXAMPLES, ROOT, dot, one_node


def test_one_warning_names_everything_once_and_the_graph_keeps_it():
    graph = dot(
        "page=5; splines=curved; margin=1;"
        'node [image="a.png"]; a [shape=insulator, color="red:reddish"];'
        'b [label=<<table><tr><td><img src="b.png"/></td></tr></table>>, style="filled,wavy"];'
        "a:p -> b:n [arrowhead=harpoon, decorate=true]"
    )
    with pytest.warns(LagenWarning) as caught:
        warn_unsupported(graph)
    (warning,) = caught
    assert set(str(warning.message).removeprefix("kept but not drawn: ").split(", ")) == {
        *("page", "image=a.png", "shape=insulator", "color=reddish", "image=b.png", "style=wavy"),
        *("splines=curved", "margin", "arrowhead=harpoon", "decorate", "port a:p"),
    }
    assert graph.nodes[0].attrs["image"] == "a.png"


def test_what_dot_ignores_causes_no_warning():
    assert (
        unsupported(dot("overlap=false; start=1; a [owner=me, arrowsize=2]; a -> b [len=2]")) == []
    )


def test_the_warning_is_one_line_of_bounded_length():
    with pytest.warns(LagenWarning, match="and 970 more$") as caught:
        warn_unsupported(one_node(color=":".join(f"key\n{index}" * 50 for index in range(1000))))
    assert "\n" not in str(caught[0].message)
    assert len(str(caught[0].message)) < 4000


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.name)
def test_the_examples_are_drawn_in_full(path):
    assert unsupported(read(path)) == []


def test_the_manual_lists_all_that_is_drawn():
    manual = (ROOT / "docs" / "diagrams.md").read_text(encoding="utf-8").lower()
    names = {*SHAPES, *STYLES}.union(*DRAWN.values())
    names = {re.sub("^(edge|label|head|tail)(?=href|URL|tooltip|target)", "", n) for n in names}
    assert [name for name in sorted(names) if f"`{name.lower()}" not in manual] == []
