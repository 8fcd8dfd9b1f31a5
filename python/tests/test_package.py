from importlib.metadata import distribution
from pathlib import Path

import pytest


@pytest.mark.parametrize("name", ["LICENSE-APACHE", "LICENSE-MIT"])
def test_the_wheel_carries_the_licence_texts(name):
    own = (Path(__file__).parents[2] / name).read_text()
    assert distribution("resolvent").read_text(f"licenses/{name}") == own
