"""Exploring a large graph through its views."""

import json
import re

import numpy as np
import pytest
from playwright.sync_api import expect

from lagen.client import Client
from tests.web.looking import INCOMING, OUTGOING, RED, painted, pixels_of, places_of, point_at, show

GROUP = "#eef4fb"
MARKUP = "<img src=x onerror=alert(1)>&a=#"
# Eight teams of thirty, and a few nodes of their own: top -> left -> red -> end, and two shortcuts.
TEAMS = "".join(
    f"team{team} -> core; " + "".join(f"t{team}n{node} -> team{team}; " for node in range(30))
    for team in range(8)
)
LARGE = f"""digraph {{ {TEAMS}
    red [style=filled, fillcolor="{RED}", label="", owner="{MARKUP}"]
    top -> left -> red -> end -> core; top -> red; left -> "{MARKUP}" -> end
}}""".encode()
NODES = 8 * 31 + 6


@pytest.fixture
def large(server, name):
    server.client.upload(name, LARGE)
    return name


def expect_trail(page, *titles):
    expect(page.locator("#trail a")).to_have_text(list(titles))
    expect(page.locator("#workspace")).to_have_attribute("aria-busy", "false")


def find(page, field, text):
    field.fill(text)
    page.keyboard.press("Enter")


def test_a_dropped_graph_opens_on_its_overview_and_groups_open(page, server, name, tmp_path):
    requested = []
    page.on("request", lambda request: requested.append(request.url))
    (file := tmp_path / f"{name}.gv").write_bytes(LARGE)
    show(page, server)
    expect(page.locator("#view-drawing")).to_be_visible()
    page.set_input_files("#file", file)
    expect_trail(page, "Overview")
    expect(page.locator("#figures")).to_contain_text(re.compile(rf"^{NODES} nodes\d+ groups"))

    overview = server.http.get(next(url for url in requested if "format=json" in url)).json()
    largest = max(overview["nodes"], key=lambda node: len(node.get("members", ())))
    page.locator("#contents .list button").first.press("Enter")
    expect_trail(page, "Overview", re.compile("^Group "))
    expect(page.locator("#figures")).to_contain_text(f"{len(largest['members'])} of {NODES} nodes")
    expect(page.locator("#contents h1")).to_be_focused()

    inside = page.locator("#figures").text_content()
    find(page, page.locator("#search"), "core")
    expect_trail(page, "Overview", re.compile("^Group "), "Around core")
    page.select_option("#overview", "200")
    page.locator("#trail a").nth(1).click()
    expect(page.locator("#figures")).to_have_text(inside)

    page.evaluate("history.go(-4)")
    expect_trail(page, "Overview")
    assert list(server.client.jobs(graph=name)) == []
    assert all("overview=" in url for url in requested if "/picture?" in url)


def test_clicks_walk_through_neighbourhoods_that_can_be_shared(page, server, large):
    # The search does not wait for the overview, which here never comes.
    page.route(lambda url: "/picture?" in url and "around=" not in url, lambda route: None)
    show(page, server, graph=large)
    expect(page.locator("#message")).to_contain_text("Overview")
    page.keyboard.press("/")
    page.keyboard.type("LEF")
    page.keyboard.press("Enter")
    expect_trail(page, "Overview", "Around left")
    page.mouse.click(*point_at(page, RED))
    expect_trail(page, "Overview", "Around left", "Around red")
    expect(page.locator("#node dl")).to_contain_text(f"owner{MARKUP}")
    expect(page.locator("#node h2")).to_have_text(["From 2", "To 1"])
    expect(page.locator("#figures")).to_contain_text(f"4 of {NODES} nodes")

    link = page.url
    page.reload()
    expect_trail(page, "Overview", "Around left", "Around red")
    page.get_by_role("link", name="Around left").click()
    expect_trail(page, "Overview", "Around left")
    page.locator("#node").get_by_role("button", name=MARKUP).click()
    expect_trail(page, "Overview", "Around left", f"Around {MARKUP}")
    expect(page.locator("#node h1")).to_have_text(MARKUP)
    expect(page.locator("main img")).to_have_count(0)

    page.goto("about:blank")
    page.goto(link)
    expect_trail(page, "Overview", "Around red")


def test_an_omitted_edge_appears_under_the_pointer(page, server, large):
    show(page, server, graph=large, between=["top", "end"])
    expect(page.locator("#path button")).to_have_text(["top", "red", "end"])
    assert len(places_of(page, INCOMING)) == 0
    point_at(page, RED)
    expect(page.locator("#tip")).to_contain_text("1 edge left out")
    assert len(places_of(page, INCOMING)) > 0
    page.mouse.move(0, 0)
    expect(page.locator("#tip")).to_be_hidden()
    assert len(places_of(page, INCOMING)) == 0


def test_a_path_is_found_in_either_direction(page, server, large):
    show(page, server, graph=large, around="end")
    field = page.get_by_label("Find the path to")
    find(page, field, "t3n7")
    expect(page.locator("#toast")).to_have_text("No path leads from end to t3n7, or back.")
    find(page, field, "top")
    expect_trail(page, "Overview", "Around end", "top to end")
    expect(page.locator("#contents")).to_contain_text("Shortest path: 2 edges")
    assert len(places_of(page, OUTGOING)) > 0


def test_switches_change_the_view_and_its_download(page, server, large):
    show(page, server, graph=large, around="red")
    figures = page.locator("#figures")
    expect(figures).to_contain_text("3 edges")
    page.click("#reduce")
    expect(figures).to_contain_text("4 edges")
    expect(page.locator("#simplify")).to_have_attribute("aria-pressed", "false")
    page.select_option("#depth", "2")
    expect(figures).to_contain_text(f"6 of {NODES} nodes")
    expect_trail(page, "Overview", "Around red")

    with page.expect_download() as download:
        page.select_option("#download", "json")
    layout = json.loads(download.value.path().read_text())
    assert {node["id"] for node in layout["nodes"]} == {"top", "left", "red", "end", "core", MARKUP}
    assert download.value.suggested_filename == f"{large}-Around-red.json"
    page.click("#simplify")
    expect(page.locator("#reduce")).to_have_attribute("aria-pressed", "true")


def test_a_view_follows_revisions_and_explains_a_lost_node(page, server, large):
    show(page, server, graph=large, around="red")
    painted(page)
    server.client.upload(large, LARGE.replace(b"red", b"reed"))
    expect(page.locator("#message")).to_contain_text("reed")
    find(page, page.locator("#search"), "reed")
    expect(page.locator("#node h1")).to_have_text("reed")


def test_between_a_stored_layout_and_its_views(page, server, name):
    source = b"digraph { a [team=x]; b [team=x]; c [style=filled, fillcolor=red]; a -> b -> c }"
    layout = server.lay_out(name, source)["layout_id"]
    show(page, server, graph=name)
    page.mouse.click(*point_at(page, RED))
    page.get_by_role("button", name="Around").click()
    expect(page.locator("#figures")).to_contain_text("2 of 3 nodes")
    page.click("#show-whole")
    expect(page.locator("#stages")).to_be_visible()
    assert page.url.endswith(f"layout={layout}")

    show(page, server, job=server.lay_out(name, group_by="team")["id"])
    expect(page.locator("#figures")).to_contain_text("2 nodes")
    page.mouse.click(*point_at(page, GROUP))
    expect_trail(page, "Overview", "team=x")
    expect(page.locator("#contents .list button")).to_have_text(["a", "b"])


def test_members_grow_out_of_their_group(page, server, name):
    red = f'style=filled, fillcolor="{RED}", label="", width=2, height=1'
    server.client.upload(name, f"digraph {{ a [team=x, {red}]; a -> b -> c -> d -> e }}".encode())
    show(page, server, graph=name, group_by="team")
    group = places_of(page, GROUP)[:, 1].mean()
    page.emulate_media(reduced_motion="no-preference")
    page.clock.install(time=0)
    page.clock.pause_at(3600)
    page.locator("#contents .list button").first.click()
    expect(page.locator("#figures")).to_contain_text("1 of 5 nodes")
    page.clock.run_for(275)
    pixels = pixels_of(page)
    growing = np.argwhere(pixels[:, :, 0] - pixels[:, :, 1] > 60)[:, 0]
    page.clock.resume()
    page.mouse.move(0, 0)
    grown = places_of(page, RED)[:, 1]
    assert 0 < len(growing) < len(grown) / 2
    assert group + 20 < growing.mean() < grown.mean() - 20


def test_a_read_token_explores(page, guarded, name):
    with Client(guarded.url, guarded.tokens["write"]) as client:
        client.upload(name, LARGE)
    show(page, guarded, graph=name, around="left")
    find(page, page.get_by_label("Token"), guarded.tokens["read"])
    expect(page.locator("#node h2")).to_have_text(["From 1", "To 2"])
    expect(page.locator("#show-whole")).to_be_hidden()
