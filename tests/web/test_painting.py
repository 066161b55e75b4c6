"""What the canvas makes of the server's SVG."""

import base64
import io

import numpy as np
from matplotlib.image import imsave

from tests.web.looking import RED, painted, pixels_of, places_of, show


def test_edges_stay_visible_from_afar(page, server, name):
    server.lay_out(name, f'digraph {{ ranksep=400; a -> b [color="{RED}"] }}'.encode())
    show(page, server, graph=name)
    painted(page)
    pixels = pixels_of(page)
    redness = (pixels[:, :, 0] - pixels[:, :, 1]).clip(0).sum(axis=1)
    assert (redness > 200).sum() > 0.6 * len(redness)


def test_a_turned_picture_with_an_image_is_shown_upright(page, server, name):
    file = io.BytesIO()
    imsave(file, np.full((30, 90, 3), [1.0, 0, 0]), format="png")
    image = f"data:image/png;base64,{base64.b64encode(file.getvalue()).decode()}"
    server.lay_out(name, f'digraph {{ rotate=90; a [image="{image}", label=""]; a -> b }}'.encode())
    show(page, server, graph=name)
    width, height = np.ptp(places_of(page, RED), axis=0)
    assert width > 2 * height > 0
