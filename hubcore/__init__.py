"""Plan rail-road freight networks. The names in `__all__` are the public interface.

They load on first use, so that the solver's child processes start without pandas or Numba.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from hubcore.errors import InputError
    from hubcore.models.solve import solve
    from hubcore.network.aggregation import aggregate
    from hubcore.network.network import Network
    from hubcore.present.exports.files import write_exports
    from hubcore.reading.reader import read_network
    from hubcore.reading.writing import write_network
    from hubcore.results.result import Result
    from hubcore.studies.business_case.case import BusinessCase
    from hubcore.studies.business_case.plan import plan

__version__ = "0.1.0"
_HOMES = {
    "BusinessCase": "hubcore.studies.business_case.case",
    "InputError": "hubcore.errors",
    "Network": "hubcore.network.network",
    "Result": "hubcore.results.result",
    "aggregate": "hubcore.network.aggregation",
    "plan": "hubcore.studies.business_case.plan",
    "read_network": "hubcore.reading.reader",
    "solve": "hubcore.models.solve",
    "write_exports": "hubcore.present.exports.files",
    "write_network": "hubcore.reading.writing",
}
__all__ = [
    "BusinessCase",
    "InputError",
    "Network",
    "Result",
    "aggregate",
    "plan",
    "read_network",
    "solve",
    "write_exports",
    "write_network",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'hubcore' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
