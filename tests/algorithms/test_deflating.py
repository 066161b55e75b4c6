import zlib

import numpy as np
import pytest

from lagen.algorithms import deflating


@pytest.mark.parametrize("level", [0, 1, 3])
@pytest.mark.parametrize("size", [0, 10, 65_535, 200_000])
def test_the_parts_are_one_stream_and_the_same_on_any_number_of_cores(monkeypatch, level, size):
    monkeypatch.setattr(deflating, "_PART_BYTES", 30_000)
    data = [b"head", b"", np.random.default_rng(1).integers(0, 9, size, np.uint8).data]
    streams = set()
    for cores in (1, 3):
        monkeypatch.setattr("os.cpu_count", lambda cores=cores: cores)
        streams.add(b"".join(deflating.deflated(data, level)))
    (stream,) = streams
    assert zlib.decompress(stream) == b"".join(data)
