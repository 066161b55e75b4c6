"""Kernels as plain Python, where NumPy also checks every index."""

import json
import os
import subprocess
import sys
from pathlib import Path


def results(**environment):
    command = [sys.executable, "-W", "error::RuntimeWarning", "-m", "tests.algorithms.every_kernel"]
    root = Path(__file__).parents[2]
    output = subprocess.check_output(command, cwd=root, env=os.environ | environment, text=True)
    return [json.loads(line) for line in output.splitlines()]


def test_without_the_compiler_every_result_is_the_same():
    compiled = results(NUMBA_DISABLE_JIT="0")
    assert compiled[-1][0] == "counts"
    for plain, expected in zip(results(NUMBA_DISABLE_JIT="1"), compiled, strict=True):
        assert plain == expected
