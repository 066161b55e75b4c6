"""Changes between two layouts."""

from playwright.sync_api import expect

from tests.web.looking import places_of, show

ADDED, REMOVED = "#17853f", "#c62828"


def test_changes_are_marked_on_the_canvas_and_listed(page, server, name):
    first = server.lay_out(name, b'digraph { a -> b -> c; a -> "<i>old</i>" }')["layout_id"]
    server.lay_out(name, b"digraph { a -> b -> c -> new; b [owner=me] }", stable=True)
    show(page, server, graph=name)
    assert len(places_of(page, ADDED)) == len(places_of(page, REMOVED)) == 0

    page.click("#changes")
    card = page.locator("#difference")
    expect(card.locator("h2")).to_contain_text(
        ["1 added node", "1 removed node", "1 added edge", "1 removed edge", "1 changed node"]
    )
    expect(card.locator(".list button")).to_contain_text(
        ["new", "<i>old</i>", "c → new", "a → <i>old</i>"]
    )
    expect(card).to_contain_text("owner: none → me")
    added, removed = (places_of(page, colour) for colour in (ADDED, REMOVED))
    assert removed[:, 1].mean() < added[:, 1].mean()

    card.get_by_role("button", name="c → new").click()
    height = page.locator("#canvas").bounding_box()["height"]
    assert (
        abs(places_of(page, ADDED)[:, 1].mean() - height / 2) < 40 < added[:, 1].mean() - height / 2
    )

    page.reload()
    expect(card).to_contain_text(f"Changes since layout {first}")
    card.get_by_role("button", name="Close").click()
    assert len(places_of(page, ADDED)) == len(places_of(page, REMOVED)) == 0
