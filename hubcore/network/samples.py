"""The networks that ship with Hubcore."""

from hubcore.paths import SAMPLES

DEFAULT_SAMPLE = "us-intermodal"


def sample_names() -> list[str]:
    """The default first, then the rest by name."""
    names = (path.parent.name for path in SAMPLES.glob("*/nodes.csv"))
    return sorted(names, key=lambda name: (name != DEFAULT_SAMPLE, name))
