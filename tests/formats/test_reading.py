import gzip
import io
import subprocess
import sys

import pytest

import lagen
from lagen.formats import Defaults
from tests.formats.samples import EDGES, SAMPLES
from tests.formats.support import attrs, ends, ids, load, refusal

SAVED = {
    "utf-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "blank lines": lambda text: f"\n\n{text}\n\n".encode(),
    "gzip": lambda text: gzip.compress(text.encode("utf-16")),
}


@pytest.mark.parametrize("extension", SAMPLES)
@pytest.mark.parametrize("way", SAVED)
def test_the_way_a_file_is_saved_does_not_matter(extension, way):
    assert load(SAVED[way](SAMPLES[extension])) == load(SAMPLES[extension], format=extension)


@pytest.mark.parametrize("extension", SAMPLES)
def test_the_extension_does_not_matter(extension):
    for other in (*SAMPLES, "txt", "xlsx", "gr", "gv.gz"):
        assert ends(load(SAMPLES[extension], f"graph.{other}")) == EDGES


@pytest.mark.parametrize("extension", SAMPLES)
def test_windows_1252_is_read_with_a_warning(extension):
    data, notes = SAMPLES[extension].encode("cp1252"), []
    assert load(data, notes=notes) == load(data, encoding="cp1252") == load(SAMPLES[extension])
    assert "Zoë" in notes[0]
    assert "--encoding" in notes[0]


@pytest.mark.parametrize(("word", "encoding"), [("Москва", "cp1251"), ("東京都", "shift_jis")])
def test_another_code_page_is_not_guessed(word, encoding):
    data = f"from,to\n{word},a\n".encode(encoding)
    assert ":2: " in refusal(data)
    assert "--encoding" in refusal(data)
    assert ids(load(data, encoding=encoding)) == [word, "a"]


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (b"", {}, "the file is empty"),
        (b"a,b\nc\0,d\n", {}, ":2: found a NUL"),
        (bytes(range(256)), {}, "binary data"),
        (b"\xd0\xcf\x11\xe0", {}, "save it as .xlsx"),
        ("é,b\n".encode() + b"\xe9,c\n", {}, ":2: the byte 0xE9 is not UTF-8"),
        (gzip.compress(b"a,b\n" * 99, mtime=0)[:-9], {}, "cut short"),
        (b"a,b", {"encoding": "rot13"}, "unknown encoding"),
        (b"a,b", {"format": "visio"}, "unknown format 'visio'; choose from dot"),
    ],
)
def test_files_that_cannot_be_read(data, options, message):
    assert message in refusal(data, **options)


def test_paths_streams_and_standard_input(tmp_path, monkeypatch):
    path = tmp_path / "graph.gv"
    path.write_bytes(data := SAMPLES["gv"].encode())
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
    for source in (path, str(path), io.BytesIO(data), io.StringIO(data.decode()), "-"):
        assert ends(lagen.read(source)) == EDGES


def test_a_missing_file_and_a_folder(tmp_path):
    for path in (tmp_path / "missing.gv", tmp_path):
        with pytest.raises(lagen.InputError, match=f"{path.name}: cannot read it"):
            lagen.read(path)


def test_an_assumption_is_a_warning():
    with pytest.warns(lagen.LagenWarning, match="first of 2 graphs"):
        lagen.read(io.StringIO("graph {} graph {}"))


def test_outside_defaults_apply_to_every_format():
    graph = load("a,b,2\nb,c,3", defaults=Defaults(node={"shape": "box"}, edge={"weight": "9"}))
    assert (attrs(graph)["a"], graph.edges[0].attrs) == ({"shape": "box"}, {"weight": "2"})


def test_reading_text_imports_no_heavy_library():
    script = f"""
import io, sys, lagen
for text in {list(SAMPLES.values())!a}:
    lagen.read(io.StringIO(text))
print(*sys.modules.keys() & {{"numpy", "networkx", "openpyxl"}})"""
    assert subprocess.check_output([sys.executable, "-c", script]).strip() == b""
