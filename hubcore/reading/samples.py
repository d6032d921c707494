"""The networks that ship with Hubcore."""

import tomllib
from functools import cache

from hubcore.paths import SAMPLES

DEFAULT_SAMPLE = "us-intermodal"


def sample_names() -> list[str]:
    """The default first, then the rest by name."""
    names = (path.parent.name for path in SAMPLES.glob("*/network.toml"))
    return sorted(names, key=lambda name: (name != DEFAULT_SAMPLE, name))


@cache
def sample_labels() -> dict[str, str]:
    """The name that pages show for each sample."""
    return {
        name: tomllib.loads((SAMPLES / name / "network.toml").read_text("utf-8"))["name"] for name in sample_names()
    }
