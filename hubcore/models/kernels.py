"""Compile the Numba kernels ahead of need, by solving a tiny network with every method. Numba caches them on disk."""

import hashlib
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any

import platformdirs

from hubcore.errors import InputError
from hubcore.models.common.bought_space import BoughtSpaceSettings
from hubcore.models.registry import MODELS, get_model
from hubcore.models.solve import solve_with
from hubcore.network.generate import random_network
from hubcore.paths import PACKAGE
from hubcore.solving.child import connect_to_parent


def start_numba() -> None:
    """Do the imports that a first solve would otherwise wait for."""
    from numba.core.registry import cpu_target

    cpu_target.target_context.refresh()


@contextmanager
def watching_compilation(model: str, method: str, tell: Callable[[bool, float], object]) -> Iterator[None]:
    """Tell whether Numba is compiling, and what share of the model's kernels is ready, whenever either changes."""
    from numba.core import event

    depth = 0

    def step(change: int) -> None:
        nonlocal depth
        depth += change
        tell(depth > 0, _share_compiled(model, method))

    class Steps(event.Listener):
        on_start = staticmethod(lambda _: step(1))
        on_end = staticmethod(lambda _: step(-1))

    with event.install_listener("numba:compile", Steps()):
        yield


def _share_compiled(model: str, method: str) -> float:
    """It may stay below 1, since a solve need not call every kernel."""
    from numba.core.dispatcher import Dispatcher

    own, unused = f"hubcore.models.{model}.", ".paper." if method == "auto" else ".auto."
    modules = [module for name, module in list(sys.modules.items()) if name.startswith(own) and unused not in name]
    kernels: set[Any] = {one for module in modules for one in vars(module).values() if isinstance(one, Dispatcher)}
    kernels = {kernel for kernel in kernels if kernel.targetoptions.get("inline") != "always"}
    return sum(bool(kernel.overloads) for kernel in kernels) / max(len(kernels), 1)


def _stamp() -> Path:
    """A file that marks this very code as compiled."""
    sources = sorted(path for part in ("models", "network", "solving") for path in (PACKAGE / part).rglob("*.py"))
    state = [sys.executable, sys.version, version("numba"), *(f"{path} {path.stat().st_mtime_ns}" for path in sources)]
    return platformdirs.user_cache_path("hubcore") / f"compiled-{hashlib.sha256(str(state).encode()).hexdigest()[:16]}"


def kernels_compiled() -> bool:
    return _stamp().exists()


def compile_kernels() -> None:
    network = random_network(6, candidates=4)
    methods = [(name, method) for name in MODELS for method in get_model(name).methods]
    for name, method in sorted(methods, key=lambda pair: pair[1] != "auto"):
        # The rule on where space is sold has kernels of its own.
        given = {"min_block": 1.0} if issubclass(get_model(name).settings, BoughtSpaceSettings) else {}
        with suppress(InputError):
            solve_with(name, network, given, method, time_limit=1.0)
    with suppress(OSError):
        _stamp().parent.mkdir(parents=True, exist_ok=True)
        _stamp().touch()


if __name__ == "__main__":
    connect_to_parent()
    if hasattr(os, "nice"):
        os.nice(10)
    compile_kernels()
    os._exit(0)
