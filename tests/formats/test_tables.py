import io
import zipfile

import openpyxl
import pytest

from tests.formats.support import attrs, ends, ids, load, refusal

CLEAN = "source,target,weight\n007,NA,1.5\nNA,1.0,2\nZoë,007,3\n"


@pytest.mark.parametrize(
    "text",
    [
        "source;target;weight\n007;NA;1,5\nNA;1.0;2\nZoë;007;3",
        'source,target,weight\n007,NA,"1,5"\nNA,1.0,2\nZoë,007,3\n',
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", "   "),
        CLEAN.replace(",", " | "),
        CLEAN.replace("source,target,weight", "FROM,To,Weight"),
        CLEAN.replace("source,target", "Source Node,target_id"),
        CLEAN.replace("source,target,weight\n", ""),
        CLEAN.replace("\n", ",,\n\n,,,,\n"),
        "sep=;\n" + CLEAN.replace(",", ";"),
        "Dependencies of the build\n\n" + CLEAN,
        '# made by "a tool, today\n' + CLEAN.replace("\nNA", "\n# a remark, too\nNA"),
        "# " + CLEAN,
        f"```csv\n{CLEAN}```\n",
        "#exported,today\n" + CLEAN,
        CLEAN.replace("\nNA", "\nsource,target,weight\nNA"),
        'weight,child,parent\n1.5, "NA" ,"007"\n2,1.0,NA\n3,007,Zoë\n',
        ",source,target,weight\n0,007,NA,1.5\n1,NA,1.0,2\n2,Zoë,007,3\n",
        "#\tsource\ttarget\tweight\n1\t007\tNA\t1.5\n2\tNA\t1.0\t2\n3\tZoë\t007\t3\n",
        "007 NA {'weight': 1.5}\nNA 1.0 {'weight': 2}\nZoë 007 {'weight': 3}\n",
    ],
)
def test_a_table_as_people_save_it(text):
    assert load(text, "edges.csv") == load(CLEAN)


def test_ids_stay_text():
    graph = load(CLEAN)
    assert ids(graph) == ["007", "NA", "1.0", "Zoë"]
    assert [edge.attrs["weight"] for edge in graph.edges] == ["1.5", "2", "3"]


def test_quotes():
    graph = load('from,to\n"Doe, J.","say ""hi""\nthere"\n5" disk,"#1"\n')
    assert ends(graph) == [("Doe, J.", 'say "hi"\nthere'), ('5" disk', "#1")]


def test_commas_in_names_do_not_hide_semicolons():
    assert ends(load("Doe, J;Roe, R\nRoe, R;Poe, E\n"))[1] == ("Roe, R", "Poe, E")


def test_names_that_start_like_comments():
    assert ends(load("#1,#2\n//a:b,//a:c\n")) == [("#1", "#2"), ("//a:b", "//a:c")]


def test_an_id_shows_as_written():
    assert attrs(load("from,to\nC:\\new,&lt;\n")) == {
        "C:\\new": {"label": "C:\\\\new"},
        "&lt;": {"label": "&amp;lt;"},
    }


def test_a_root_has_no_parent():
    graph = load("id,parent\nroot,\nleaf,root\n")
    assert (ids(graph), ends(graph)) == (["root", "leaf"], [("root", "leaf")])


@pytest.mark.parametrize(
    ("text", "flag", "options", "edges"),
    [
        ("Werk;Kunde\na;b\nb;c\n", "--header", {"header": True}, ["ab", "bc"]),
        ("Werk;Kunde\na;b\nb;c\n", "--no-header", {"header": False}, ["WerkKunde", "ab", "bc"]),
        ("start,end\nstart,a\n", "--no-header", {"header": False}, ["startend", "starta"]),
        ("a,b\nu,v\nb,c\n", "--no-header", {"header": False}, ["ab", "uv", "bc"]),
        ("from,to\n#a,b\nc,d\n", "--comments", {"comments": True}, ["cd"]),
        ("from,to\n#a,b\nc,d\n", "--no-comments", {"comments": False}, ["#ab", "cd"]),
        ("a,calls,b\nb,calls,c\n", "--target-column", {"target_column": 3}, ["ab", "bc"]),
        (
            "nr,p,q\n1,a,b\n2,b,c\n",
            "--source-column",
            {"source_column": "Q", "target_column": "p"},
            ["ba", "cb"],
        ),
        ("a b 1,5\nb c 2,5\n", "--delimiter", {"delimiter": "space"}, ["ab", "bc"]),
        ("a:b\nb:c\n", "--delimiter", {"delimiter": ":"}, ["ab", "bc"]),
    ],
)
def test_an_ambiguity_names_the_flag_that_settles_it(text, flag, options, edges):
    assert flag in refusal(text)
    assert ["".join(pair) for pair in ends(load(text, **options))] == edges


def test_the_decimal_mark():
    text = "from;to;weight\na;b;1,500\n"
    assert "--decimal" in refusal(text)
    assert load(text, decimal="comma").edges[0].attrs == {"weight": "1.500"}
    assert load(text, decimal="point").edges[0].attrs == {"weight": "1500"}
    assert load(text.replace("1,500", "1\xa0250,5")).edges[0].attrs == {"weight": "1250.5"}
    assert load(text + "b;c;0,5\n").edges[0].attrs == {"weight": "1.500"}


@pytest.mark.parametrize(
    ("text", "note", "edges"),
    [
        ("My network\na,b\nb,c\n", "skipped line 1 as a title", 2),
        ("Exported,today\nfrom,to\na,b\n", "skipped line 1 as a title", 1),
        ("x,y\na,b\nb,c\n", "--header", 3),
        ("apple,pear\nplum,fig\n", "--header", 2),
        ("left,right\n1,2\n2,3\n", "from the column 'left' to 'right'", 2),
        ("from,to,weight\na,b,1\nTotal,,1\n", "line 3 as a row of totals", 1),
        ("a,b,calls\nb,c,uses\n", "labels", 2),
        ("from;to;weight\na;b;1.500\n", "--decimal", 1),
        ("from,to\na,b\nc,\n", "line 3: no target", 1),
    ],
)
def test_an_assumption_is_reported(text, note, edges):
    notes = []
    assert len(load(text, notes=notes).edges) == edges
    assert note in notes[0]


def test_skip_rows():
    assert ends(load("x,y\nz\na,b\nb,c\n", skip_rows=2)) == [("a", "b"), ("b", "c")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,to\na,b\nc\n", "3: expected a source and a target"),
        ("from,to\na,b\n,c\n", "3: the edge has no source"),
        ("from,to,weight\na,b,1,5\n", "2: the row has 4 cells"),
        ('from,to\n"a\nb",c\n"d,e\n', "4: a quote is opened and never closed"),
        ('from,to\n"a"b,c\n', "2: text follows a closing quote"),
        ("New York Boston\nBoston New Haven\n", ":1: "),
        ("this is not a graph at all\n", ":1: "),
        ("# nothing\n", "no edges"),
    ],
)
def test_errors_name_the_line_and_the_cause(text, message):
    assert message in refusal(text, "x.csv")


def workbook(formats=(), **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        for cell, number_format in formats:
            sheet[cell].number_format = number_format
    book.save(file := io.BytesIO())
    return file.getvalue()


def test_a_workbook_gives_ids_as_it_shows_them():
    rows = [["Links"], [], [None, "From", "To", "Weight"], [None, 7, "NA", 1.5]]
    rows += [[None, "NA", 1, 2], [None, "Zoë", "007", 3.0]]
    assert load(workbook([("B4", "000"), ("C5", "0.0")], edges=rows)) == load(CLEAN)


def test_the_choice_of_a_sheet():
    first, second, notes = [["from", "to"], ["a", "b"]], [["from", "to"], ["c", "d"]], []
    assert ends(load(workbook(about=[["Notes"]], edges=first), notes=notes)) == [("a", "b")]
    assert "--sheet" in notes[0]
    assert "--sheet" in refusal(workbook(one=first, two=second))
    assert ends(load(workbook(one=first, two=second), sheet="Two")) == [("c", "d")]


def test_bad_workbooks():
    assert "2: a formula has failed" in refusal(workbook(s=[["from", "to"], ["a", "#N/A"]]))
    assert "damaged" in refusal(workbook(s=[["a", "b"]])[:-200])
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("edges.csv", CLEAN)
    assert "no .xlsx workbook" in refusal(file.getvalue())
