"""A small package of kernels is changed between imports, as an update would change it."""

import importlib
import sys
from types import SimpleNamespace

import pytest
from numba import njit
from numba.core import caching, dispatcher

from hubcore import kernel_cache
from hubcore.models.kernels import watching_compilation
from hubcore.models.registry import MODELS, get_model

HEAD = "from typing import NamedTuple\nfrom numba import njit\n"
FILES = {
    "rates": "RATE = 2\n",
    "shapes": HEAD + "class Pair(NamedTuple):\n    a: int\n    b: int\n",
    "callee": HEAD + "from toy.rates import RATE\n@njit(cache=True)\ndef priced(x):\n    return RATE * x\n",
    "caller": HEAD
    + "from toy.callee import priced\nfrom toy.shapes import Pair\n"
    + "@njit(cache=True)\ndef total(pair: Pair):\n    return priced(pair.a)\n"
    + "@njit(cache=True)\ndef alone():\n    return 7\n",
}


@pytest.fixture
def toy(tmp_path, monkeypatch):
    (tmp_path / "toy").mkdir()
    for name, text in FILES.items():
        (tmp_path / "toy" / f"{name}.py").write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(caching.config, "CACHE_DIR", "")
    monkeypatch.setattr(dispatcher, "FunctionCache", dispatcher.FunctionCache)
    kernel_cache.keep_fresh("toy")
    return tmp_path / "toy"


def run():
    """The answer for a = 10, and which kernels had to be compiled."""
    for name in [name for name in sys.modules if name.partition(".")[0] == "toy"]:
        del sys.modules[name]
    kernel_cache._source_digest.cache_clear()
    caller = importlib.import_module("toy.caller")
    answer = caller.total(caller.Pair(a=10, b=1))
    assert caller.alone() == 7
    return answer, [name for name in ("total", "alone") if getattr(caller, name).stats.cache_misses]


def test_a_change_recompiles_the_kernels_that_depend_on_it_and_no_others(toy):
    assert run() == (20, ["total", "alone"])
    assert run() == (20, [])
    for file, old, new, answer in [
        ("callee", "RATE * x", "RATE * x + 1", 21),
        ("rates", "2", "3", 31),
        ("shapes", "a: int\n    b: int", "b: int\n    a: int", 31),
    ]:
        (toy / f"{file}.py").write_text(FILES[file].replace(old, new))
        assert run() == (answer, ["total"])
    for index in toy.rglob("caller.total*.nbi"):
        index.write_bytes(index.read_bytes()[:40])
    assert run() == (31, ["total"])
    assert run() == (31, [])


@pytest.mark.parametrize("compiled_before", [False, True])
def test_a_read_only_install_with_no_home_runs_and_uses_what_was_compiled(toy, monkeypatch, compiled_before):
    if compiled_before:
        run()
    ensure = caching._CacheLocator.ensure_cache_path

    def refuse(locator):
        if not locator.get_cache_path().startswith(kernel_cache._private_folder()):
            raise PermissionError
        ensure(locator)

    monkeypatch.setattr(caching._CacheLocator, "ensure_cache_path", refuse)
    assert run() == (20, [] if compiled_before else ["total", "alone"])


def test_every_cached_kernel_has_this_cache():
    for name in MODELS:
        get_model(name)
    modules = [module for name, module in sys.modules.items() if name.startswith("hubcore.")]
    kernels = {one for module in modules for one in vars(module).values() if isinstance(one, dispatcher.Dispatcher)}
    assert len(kernels) > 20
    assert [kernel for kernel in kernels if type(kernel._cache) is caching.FunctionCache] == []


def test_compiling_is_reported_with_the_share_that_is_ready(monkeypatch):
    kernels, told = SimpleNamespace(first=njit(lambda: 1), second=njit(lambda: 2)), []
    monkeypatch.setitem(sys.modules, "hubcore.models.toy.auto.search", kernels)
    with watching_compilation("toy", "auto", lambda *state: told.append(state)):
        assert kernels.first() + kernels.first() + kernels.second() == 4
    assert told == [(True, 0), (False, 0.5), (True, 0.5), (False, 1)]
