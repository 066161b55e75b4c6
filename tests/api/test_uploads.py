import gzip
import http.client
import io
import json

import networkx
import openpyxl
import pytest

import lagen
from lagen.formats.json.graph_json import graph_to_json
from tests.api.serving import DIAMOND, other_site, problem

TABLE = "from,to\nKöln,007\n007,NA\n"


def workbook():
    book, file = openpyxl.Workbook(), io.BytesIO()
    for line in TABLE.splitlines():
        book.active.append(line.split(","))
    book.save(file)
    return file.getvalue()


SAVED = {
    "bom": TABLE.encode("utf-8-sig"),
    "utf-16": TABLE.encode("utf-16"),
    "windows": TABLE.replace("\n", "\r\n").replace(",", ";").encode("cp1252"),
    "gzip": gzip.compress(TABLE.encode(), mtime=0),
    "xlsx": workbook(),
}


def upload(server, name, content, headers=None, **query):
    path = f"/v1/graphs/{name}/revisions"
    return server.http.post(path, content=content, params=query, headers=headers)


@pytest.mark.parametrize("way", SAVED)
def test_a_file_as_people_save_it_is_the_same_revision(server, name, way):
    clean = upload(server, name, TABLE.encode()).json()
    as_curl_sends = {"Content-Type": "application/x-www-form-urlencoded"}
    saved = upload(server, name, SAVED[way], as_curl_sends).json()
    assert (saved["revision"], saved["digest"], saved["nodes"]) == (1, clean["digest"], 3)


def test_a_declared_charset_is_used_but_a_false_utf_8_is_not(server, name):
    clean = upload(server, name, "from,to\nŁódź,Köln\n".encode()).json()
    declared = {"Content-Type": "text/csv; charset=windows-1250"}
    answer = upload(server, name, "from,to\nŁódź,Köln\n".encode("cp1250"), declared)
    assert answer.json()["digest"] == clean["digest"]
    untrue = {"Content-Type": "text/csv; charset=UTF-8"}
    assert upload(server, name, SAVED["utf-16"], untrue).json()["nodes"] == 3


def test_messages_name_the_parameter_that_settles_a_doubt(server, name):
    doubtful = b"a,b\n#c,d\n"
    detail = problem(upload(server, name, doubtful), 422)
    assert "?comments=true or ?comments=false" in detail
    assert upload(server, name, doubtful, comments="false").json()["edges"] == 2
    two = b"digraph one { a } digraph two { a -> b }"
    [warning] = upload(server, name, two).json()["warnings"]
    assert "?select=" in warning
    assert upload(server, name, two, select="two").json()["edges"] == 1


def test_an_error_has_its_place_and_stores_nothing(server, name):
    answer = upload(server, name, b"digraph {\n a -> ;\n}", format="dot", filename="deps.gv")
    assert problem(answer, 422).startswith("deps.gv:2:7: ")
    assert (answer.json()["line"], answer.json()["column"]) == (2, 7)
    problem(server.http.get(f"/v1/graphs/{name}"), 404)


def test_what_would_be_misread_is_refused(server, name):
    assert "delimiter" in problem(upload(server, name, b"a;b", delimeter=";"), 422)
    form = server.http.post(f"/v1/graphs/{name}/revisions", files={"file": TABLE.encode()})
    assert "--data-binary" in problem(form, 415)
    assert "empty" in problem(upload(server, name, b""), 422)
    assert "slash" in problem(upload(server, "a%2Fb", DIAMOND), 422)


def test_graph_objects_and_served_revisions_arrive_unchanged(server, name):
    text = (
        'strict graph G { x=1; subgraph cluster_a { a [label=<<b>A</b>>] } a -- "007" [k="\\n"] }'
    )
    graph = lagen.read(io.StringIO(text))
    graph.nodes[1].size = (20.0, 10.5)
    server.client.upload(name, graph)
    served = server.http.get(f"/v1/graphs/{name}/revisions/1")
    assert served.json() == graph_to_json(graph)
    assert server.client.upload(name, served.content)["revision"] == 1
    assert server.client.upload(name, networkx.path_graph(4))["edges"] == 3


def test_no_upload_makes_the_server_read_a_file_or_fetch_a_url(server, name, tmp_path):
    secret = tmp_path / "secret.gv"
    secret.write_text("digraph { confidential }")
    with other_site() as (url, visits):
        graphml = (
            '<!DOCTYPE graphml SYSTEM "{0}" [<!ENTITY e SYSTEM "{0}">]><graphml>'
            '<key id="label" for="node" attr.name="label"/>'
            '<graph><node id="a"><data key="label">&e;</data></node></graph></graphml>'
        )
        dot = 'digraph {{ a [image="{0}", shapefile="{0}", fontname="{0}"] }}'
        answers = []
        for place in (url, secret.as_uri(), str(secret)):
            answers.append(upload(server, name, graphml.format(place).encode()))
            answers.append(upload(server, name, place.encode(), filename=place))
            layout = server.lay_out(name, dot.format(place).encode())["layout_id"]
            answers += [server.http.get(f"/v1/layouts/{layout}?format={f}") for f in ("svg", "pdf")]
    assert visits == []
    assert all(a.status_code < 500 and b"confidential" not in a.content for a in answers)


def test_limits_are_413_and_429(embedded, serve):
    embedded.configure(max_bytes=1000, max_nodes=5, max_queued=2, max_seconds=10)
    server = serve(embedded, "--no-workers")
    assert "LAGEN_MAX_BYTES" in problem(upload(server, "g", b"a,b\n" * 300), 413)
    assert "LAGEN_MAX_BYTES" in problem(upload(server, "g", gzip.compress(b"a,b\n" * 9999)), 413)
    assert "LAGEN_MAX_NODES" in problem(upload(server, "g", b"digraph { a b c d e f }"), 413)
    problem(server.http.post("/v1/archives", content=b" " * 1001), 413)

    # Each is refused although the rest of its body never comes.
    for path, header, start in [
        ("/v1/graphs/g/revisions", ("Content-Length", "1001"), b""),
        ("/v1/graphs/g/revisions", ("Transfer-Encoding", "chunked"), b"400\r\n" + b"a" * 1024),
        ("/v1/jobs", ("Content-Length", str(2**24 + 1)), b""),
    ]:
        connection = http.client.HTTPConnection("127.0.0.1", server.port, timeout=120)
        connection.putrequest("POST", path)
        connection.putheader(*header)
        connection.endheaders(start)
        assert json.load(connection.getresponse())["status"] == 413
        connection.close()

    server.client.upload("g", DIAMOND)
    slow = server.http.post("/v1/jobs", json={"graph": "g", "options": {"time_limit": 11}})
    assert "LAGEN_MAX_SECONDS" in problem(slow, 413)
    *_, third = [server.http.post("/v1/jobs", json={"graph": "g"}) for _ in range(3)]
    assert "LAGEN_MAX_QUEUED" in problem(third, 429)
    assert int(third.headers["retry-after"]) > 0
    limits = server.http.get("/v1/about").json()["limits"]
    assert (limits["bytes"], limits["queued"], limits["seconds"]) == (1000, 2, 10)
