from unittest.mock import patch

from hypothesis import given
from hypothesis import strategies as st

from lagen.render import svg_points
from lagen.render.svg_parts import svg_number

NEAR_TIES = st.integers(-(10**7), 10**7).map(lambda whole: whole / 200)
NUMBERS = NEAR_TIES | st.floats(-1e4, 1e4) | st.floats(-1e13, 1e13)
PATHS = st.lists(st.lists(st.builds(complex, NUMBERS, NUMBERS), min_size=2, max_size=4), max_size=4)


@given(PATHS, st.booleans())
def test_points_are_written_as_python_formats_them(paths, short):
    number = svg_number if short else "{:.2f}".format
    texts = [[f"{number(point.real)},{number(point.imag)}" for point in path] for path in paths]
    writer = svg_points.PointWriter(short=short)
    with patch.object(svg_points, "_POINTS_AT_ONCE", 5):
        written = "\n".join(writer.filled(f"<{writer.gap_for(path, 'C')}>" for path in paths))
    assert written == "\n".join(f"<{first}C{' '.join(rest)}>" for first, *rest in texts)
