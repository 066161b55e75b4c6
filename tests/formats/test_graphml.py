import networkx as nx
import pytest

from tests.formats.support import attrs, clusters, ends, ids, load, refusal

YED = """<graphml xmlns="http://graphml.graphdrawing.org/xmlns" xmlns:y="http://www.yworks.com/xml/graphml">
<key for="node" id="d6" yfiles.type="nodegraphics"/>
<key for="edge" id="d9" yfiles.type="edgegraphics"/>
<graph edgedefault="directed" id="G">
 <node id="n0" yfiles.foldertype="group">
  <data key="d6"><y:ProxyAutoBoundsNode><y:Realizers active="0">
   <y:GroupNode><y:Geometry height="90" width="200"/><y:NodeLabel>Open</y:NodeLabel></y:GroupNode>
   <y:GroupNode><y:NodeLabel>Closed</y:NodeLabel></y:GroupNode>
  </y:Realizers></y:ProxyAutoBoundsNode></data>
  <graph id="n0:"><node id="n0::n0"><data key="d6"><y:ShapeNode>
   <y:Geometry height="30.0" width="80.0" x="1" y="2"/><y:Fill color="#FFCC00" transparent="false"/>
   <y:NodeLabel fontSize="12">C:\\new
line<y:LabelModel><y:SmartNodeLabelModel distance="4.0"/></y:LabelModel></y:NodeLabel>
   <y:Shape type="roundrectangle"/></y:ShapeNode></data></node></graph>
 </node>
 <node id="n1"/>
 <edge source="n1" target="n0"><data key="d9"><y:PolyLineEdge><y:LineStyle type="dashed"/>
  <y:Arrows source="none" target="white_delta"/><y:EdgeLabel>uses</y:EdgeLabel>
 </y:PolyLineEdge></data></edge>
</graph></graphml>"""


def document(body, prolog=""):
    return f"{prolog}<graphml><graph>\n{body}\n</graph></graphml>"


def test_edges_point_as_written_without_a_namespace_or_a_default():
    prolog = '<?xml version="1.0"?>\n<!DOCTYPE graphml SYSTEM "graphml.dtd">\n'
    graph = load(document('<edge source="b" target="a"/><node id="a"/><node id="b"/>', prolog))
    assert (graph.directed, ids(graph), ends(graph)) == (True, ["a", "b"], [("b", "a")])


def test_what_networkx_writes():
    network = nx.MultiGraph([("007", "é"), ("007", "é")], node_default={"color": "red"})
    network.add_node("é", color="blue", width=80.0, height=20.0, size=3)
    graph = load("\n".join(nx.generate_graphml(network)))
    assert (graph.directed, ends(graph)) == (False, [("007", "é")] * 2)
    assert attrs(graph) == {"007": {"color": "red"}, "é": {"color": "blue", "data_size": "3"}}
    assert graph.nodes[1].size == (80, 20)


def test_yed_labels_and_groups():
    graph = load(YED)
    assert clusters(graph) == {"cluster_n0": (["n0::n0", "n0"], None)}
    assert graph.subgraphs[0].attrs == {"label": "Open"}
    assert graph.nodes[0].size == (80, 30)
    assert graph.nodes[0].attrs == {
        "label": "C:\\\\new\\nline",
        "fontsize": "12",
        "shape": "box",
        "style": "filled,rounded",
        "fillcolor": "#FFCC00",
    }
    assert ends(graph) == [("n1", "n0")]
    looks = {"label": "uses", "style": "dashed", "dir": "forward", "arrowhead": "onormal"}
    assert graph.edges[0].attrs == looks | {"lhead": "cluster_n0"}


def test_a_declared_encoding():
    text = document('<node id="Łódź"/>', '\n<?xml version="1.0" encoding="ISO-8859-2"?>')
    assert ids(load(text.encode("iso8859-2"))) == ids(load(text.encode("utf-16"))) == ["Łódź"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (document('<node id="a">'), "3:3: bad XML: mismatched tag"),
        ('<graphml>\n<graph><node id="a"/>', "the file ends inside <graph>"),
        ("<graphml><key/></graphml>", "1: <key> has no id"),
        (document("<node/>"), "2: <node> has no id"),
        (document('<node id="a"/>\n<node id="a"/>'), "3: two nodes have the id 'a'"),
        (document('<node id="a"/>\n<edge source="a" target="b"/>'), "3: an edge ends at 'b'"),
        (document("<hyperedge/>"), "2: hyperedges are not supported"),
        (document('<node id="a"><data key="width">-1</data></node>'), "2: node 'a': width must"),
        (document('<node id="&x;"/>', '<!DOCTYPE graphml SYSTEM "x.dtd">'), "undefined entity"),
        (document("&a;", '<!DOCTYPE graphml [<!ENTITY a "b">]>'), "entity 'a' is refused"),
        (document("&a;", '<!DOCTYPE graphml [<!ENTITY a SYSTEM "a.txt">]>'), "is refused"),
        ("<svg/>", "XML but not GraphML"),
        ("<graphml/>", "no <graph>"),
    ],
)
def test_errors_name_the_line_and_the_cause(text, message):
    assert message in refusal(text, "x.graphml")
