import json

from tests.exact.recording import proved


def test_the_exact_commands_store_their_jobs(embedded, tmp_path):
    instance, graph, order = tmp_path / "two.gr", tmp_path / "deps.gv", tmp_path / "two.sol"
    instance.write_text("p ocr 2 2 2\n1 4\n2 3\n")
    graph.write_text("digraph { {a b} -> {c d}; c -> e -> a }")

    def result(*arguments):
        return json.loads(embedded.run(*arguments).stdout)

    embedded.run("exact", "one-sided", instance, "--time-limit", "60", "-o", order)
    assert order.read_text() == "4\n3\n"
    assert result("result", 1)["order"] == ["4", "3"]
    assert result("exact", "feedback-arcs", graph)["bounds"] == proved(1)
    drawing = result("exact", "ordering", graph)
    assert drawing["bounds"] == proved(drawing["metrics"]["crossings"])
    second = {node["id"] for node in result("layout", graph)["nodes"] if node["layer"] == 1}
    assert set(result("exact", "one-sided", graph, "--layers", 0, 1)["order"]) == second
