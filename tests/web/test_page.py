"""The web page in headless Chromium: jobs, stored layouts and listings."""

import json

import numpy as np
import pytest
from playwright.sync_api import expect

from lagen.client import Client
from tests.api.serving import DIAMOND, other_site
from tests.web.looking import INCOMING, OUTGOING, RED, painted, places_of, show
from tests.worker.servers import eventually

RED_A = b'digraph { a [style=filled, fillcolor="#ff0000", label=""]; %s }'


def test_paste_watch_step_through_stages_and_download(page, server, name):
    requested = []
    page.on("request", lambda request: requested.append(request.url))
    show(page, server)
    page.fill("#source", "digraph {\n a -> ;")
    page.fill("#name", name)
    page.click("#lay-out")
    expect(page.locator("#compose-notes")).to_contain_text("text:2:")
    page.fill("#source", "digraph { a -> b -> c -> a }")
    page.get_by_label("Direction").select_option("LR")
    page.click("#lay-out")
    expect(page.locator("#figures")).to_have_text("3 nodes3 edges0 crossings")

    page.get_by_role("button", name="acyclic").click()
    eventually(lambda: len(places_of(page, RED)), what="the reversed edge in red")
    page.get_by_role("button", name="result").click()
    eventually(lambda: not len(places_of(page, RED)))

    with page.expect_download() as download:
        page.select_option("#download", "json")
    assert json.loads(download.value.path().read_text())["direction"] == "LR"
    assert download.value.suggested_filename.startswith(name)
    assert all(url.removeprefix("blob:").startswith(server.url) for url in requested)


def test_drop_a_file(page, server, name):
    show(page, server)
    expect(page.locator("#view-drawing")).to_be_visible()
    transfer = page.evaluate_handle(
        """([name, bytes]) => {
          const transfer = new DataTransfer();
          transfer.items.add(new File([new Uint8Array(bytes)], name));
          return transfer;
        }""",
        [f"{name}.csv", list("from;to\nKöln;Bonn\n".encode("utf-16"))],
    )
    page.dispatch_event("#canvas", "drop", {"dataTransfer": transfer})
    expect(page.locator("#title")).to_have_text(name)
    page.fill("#search", "koln")
    expect(page.locator("#matches")).to_have_text("Köln")


def test_pan_zoom_and_pick(page, server, name):
    server.lay_out(name, RED_A % b"up -> a -> {left right}")
    show(page, server, graph=name)
    expect(page.locator("#stages")).to_be_visible()
    corner = np.array([page.locator("#canvas").bounding_box()[side] for side in "xy"])
    start = places_of(page, RED)
    page.mouse.move(*corner + 30)
    page.mouse.down()
    page.mouse.move(*corner + np.array([130, 80]))
    page.mouse.up()
    centre = places_of(page, RED).mean(axis=0)
    assert centre == pytest.approx(start.mean(axis=0) + np.array([100, 50]), abs=1)

    page.mouse.move(*corner + centre)
    page.mouse.wheel(0, -300)
    eventually(lambda: len(places_of(page, RED)) > 3.5 * len(start))
    assert places_of(page, RED).mean(axis=0) == pytest.approx(centre, abs=2)
    page.keyboard.press("0")
    assert np.array_equal(places_of(page, RED), start)

    x, y = start.mean(axis=0)
    page.mouse.click(*corner + start.mean(axis=0))
    expect(page.locator("#node .list button")).to_have_text(["up", "left", "right"])
    beside_card = [
        p[abs(p[:, 0] - x) < 100] for p in (places_of(page, c) for c in (INCOMING, OUTGOING))
    ]
    assert beside_card[0][:, 1].mean() < y < beside_card[1][:, 1].mean()


def test_slide_through_the_history_with_moves(page, server, name):
    first = server.lay_out(name, RED_A % b"a -> b -> c")["layout_id"]
    server.lay_out(name, RED_A % b"b -> c -> d -> a")
    show(page, server, graph=name)
    expect(page.locator("#stages")).to_be_visible()
    low = places_of(page, RED)[:, 1].mean()

    # The page's clock stands still, so that a frame from the middle of the move can be seen.
    page.emulate_media(reduced_motion="no-preference")
    page.clock.install(time=0)
    page.clock.pause_at(3600)
    page.locator("#slider").fill("0")
    page.clock.run_for(100)
    expect(page.locator("#figures")).to_contain_text("3 nodes")
    page.clock.run_for(250)
    middle = places_of(page, RED, is_moving=True)[:, 1].mean()
    page.clock.resume()
    high = places_of(page, RED)[:, 1].mean()
    assert high + 20 < middle < low - 20
    assert page.url.endswith(f"layout={first}")

    page.click("#pin")
    expect(page.locator("#pin")).to_have_attribute("aria-pressed", "true")
    assert [layout["id"] for layout in server.client.history(name, pinned=True)] == [first]
    page.click("#play")
    expect(page.locator("#figures")).to_contain_text("4 nodes")
    page.click("#chart")
    page.wait_for_function("() => document.querySelector('#figure img')?.naturalWidth > 0")


def test_search_among_three_thousand_nodes(page, toy_server, name):
    rows = "".join(f"n{node // 3},n{node}\n" for node in range(1, 3000))
    layout = toy_server.lay_out(name, f"from,to\n{rows}".encode())["layout_id"]
    show(page, toy_server, graph=name, layout=layout)
    expect(page.locator("#figures")).to_contain_text("3,000 nodes")
    page.fill("#search", "N99")
    expect(page.locator("#matches button").first).to_have_text("n99")
    page.keyboard.press("Enter")
    expect(page.locator("#node .list button")).to_have_text(["n33", "n297", "n298", "n299"])
    page.locator("#node").get_by_role("button", name="n298").click()
    page.get_by_role("button", name="Close").first.click()
    painted(page)
    page.locator("#canvas").click()
    expect(page.locator("#node h1")).to_have_text("n298")


def test_bounds_cancel_and_retry(page, toy_server, toy_graph, gate):
    job = toy_server.client.submit(toy_graph, "proof", gate=str(gate))
    show(page, toy_server, view="jobs")
    row = page.locator("#jobs tr", has_text=toy_graph)
    expect(row).to_contain_text("between 0 and 9")
    row.get_by_role("link", name=f"#{job['id']}").click()
    card = page.locator("#job")
    expect(card).to_contain_text("waiting")
    card.get_by_role("button", name="Cancel").click()
    expect(card).to_contain_text("between 2 and 7")
    expect(page.locator("#figures")).to_contain_text("4 nodes")
    gate.touch()
    card.get_by_role("button", name="Retry").click()
    expect(card).to_contain_text("7, proved optimal")
    card.get_by_role("button", name="Bounds over time").click()
    page.wait_for_function("() => document.querySelector('#figure img')?.naturalWidth > 0")


def test_schedules(page, toy_server, toy_graph):
    show(page, toy_server, view="schedules")
    page.fill("[name=graph]", toy_graph)
    page.fill("[name=when]", "at noon")
    page.get_by_role("button", name="Add schedule").click()
    expect(page.locator("#toast")).to_contain_text("cron")
    page.fill("[name=when]", "90m")
    page.get_by_role("button", name="Add schedule").click()
    row = page.locator("#schedules tr", has_text=toy_graph)
    row.get_by_role("button", name="Pause").click()
    expect(row).to_contain_text("every 90 minpaused")
    page.on("dialog", lambda dialog: dialog.accept())
    row.get_by_role("button", name="Remove").click()
    expect(row).to_have_count(0)
    assert list(toy_server.client.schedules(toy_graph)) == []


def test_markup_in_names_is_shown_as_text(page, toy_server):
    markup = "<img src=x onerror=alert(1)>"
    job = toy_server.lay_out(markup, f'digraph {{ "{markup}" -> b }}'.encode())
    show(page, toy_server, job=job["id"])
    page.fill("#search", "img")
    page.keyboard.press("Enter")
    for place in ("#title", "#node h1", "#graphs"):
        expect(page.locator(place)).to_contain_text(markup)
    page.click("#tab-jobs")
    expect(page.locator("#jobs")).to_contain_text(markup)
    expect(page.locator("main img")).to_have_count(0)


def test_the_page_asks_for_a_token(page, guarded, name):
    with Client(guarded.url, guarded.tokens["write"]) as client:
        client.upload(name, DIAMOND)
    show(page, guarded)
    expect(page.locator("#token")).to_contain_text("lagen token create")
    page.get_by_label("Token").fill("guess")
    page.keyboard.press("Enter")
    expect(page.locator("#token-refused")).to_be_visible()
    page.get_by_label("Token").fill(guarded.tokens["read"])
    page.keyboard.press("Enter")
    expect(page.locator("#graphs")).to_contain_text(name)
    expect(page.locator("#lay-out")).to_be_hidden()


def test_a_page_of_another_origin_cannot_upload(page, server, name):
    with other_site() as (url, _):
        page.goto(url)
        page.evaluate(
            "(url) => fetch(url, {method: 'POST', mode: 'no-cors', body: 'a,b'}).catch(() => {})",
            f"{server.url}/v1/graphs/{name}/revisions",
        )
    assert f"POST /v1/graphs/{name}/revisions: 403" in server.log


def test_the_reference_lists_every_route(page, server):
    paths = server.http.get("/openapi.json").json()["paths"]
    page.goto(f"{server.url}/docs")
    expect(page.locator("summary .badge")).to_have_count(sum(map(len, paths.values())))
