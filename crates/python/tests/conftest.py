import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest


@pytest.fixture(scope="session")
def field():
    """A smooth 200x300 grid with a little noise."""
    y, x = np.mgrid[:200, :300]
    noise = np.random.default_rng(1).normal(0, 0.01, y.shape)
    values = (20 + np.sin(x / 30) * np.cos(y / 20) + noise).astype(np.float32)
    values.flags.writeable = False
    return values


@pytest.fixture(scope="session")
def corpus():
    """The paths of the real arrays, for the tests that `pytest -m corpus` runs."""
    assert "FLOATPRESS_CORPUS" in os.environ, "FLOATPRESS_CORPUS is not set"
    paths = sorted(Path(os.environ["FLOATPRESS_CORPUS"]).rglob("*.npy"))
    assert paths, "the corpus has no .npy file"
    return paths


@pytest.fixture(scope="session")
def command():
    """Runs the floatpress command."""
    program = os.environ.get("FLOATPRESS_COMMAND") or shutil.which("floatpress")
    assert program, "floatpress is not on PATH, and FLOATPRESS_COMMAND is unset"
    return lambda *arguments: subprocess.run([program, *map(str, arguments)], check=True)
