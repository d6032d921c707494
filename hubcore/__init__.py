"""Plan rail-road freight networks. The names in `__all__` are the public interface.

They load on first use, so that the solver's child processes start without pandas or Numba.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"
_HOMES = {
    "InputError": "hubcore.errors",
    "Network": "hubcore.network.network",
    "Result": "hubcore.results.result",
    "aggregate": "hubcore.network.aggregation",
    "read_network": "hubcore.reading.reader",
    "solve": "hubcore.models.solve",
    "write_exports": "hubcore.present.exports.files",
    "write_network": "hubcore.reading.writing",
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'hubcore' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
