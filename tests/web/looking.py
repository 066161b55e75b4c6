"""Opening the page, and reading its canvas as a person does: by what is painted where."""

import io
from urllib.parse import urlencode

import numpy as np
from matplotlib.image import imread
from playwright.sync_api import expect

INCOMING, OUTGOING, RED = "#d96a06", "#2457d6", "#ff0000"


def painted(page):
    expect(page.locator("#zoom")).to_be_visible()
    expect(page.locator("#canvas")).to_have_attribute("aria-busy", "false")


def pixels_of(page):
    return imread(io.BytesIO(page.locator("#canvas").screenshot()))[:, :, :3] * 255


def places_of(page, colour, is_moving=False):
    """Return the x and y of every pixel of the canvas that has this colour."""
    if not is_moving:
        painted(page)
    wanted = list(bytes.fromhex(colour[1:]))
    return np.argwhere(np.abs(pixels_of(page) - wanted).max(axis=2) < 2)[:, ::-1]


def show(page, server, **place):
    page.goto(f"{server.url}/#" + urlencode(place, doseq=True))


def point_at(page, colour):
    """Move the pointer to the middle of what has this colour, and return that place."""
    box = page.locator("#canvas").bounding_box()
    place = places_of(page, colour).mean(axis=0) + np.array([box["x"], box["y"]])
    page.mouse.move(*place)
    return place
