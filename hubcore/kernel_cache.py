"""Numba's disk cache, made to notice all that a kernel is compiled from, and to do without a writable install.

Numba copies a callee's code, a global's value and a named tuple's layout into a kernel, but watches only the kernel's
own file. After an update it would run the old code without a word.
"""

import atexit
import hashlib
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import numpy as np
from numba.core import caching, dispatcher


def keep_fresh(package: str) -> None:
    """Give this cache to the kernels of a package that are defined from now on. Other code keeps Numba's own."""
    usual = dispatcher.FunctionCache

    def cache_for(function: Callable[..., Any]) -> Any:
        return (KernelCache if function.__module__.partition(".")[0] == package else usual)(function)

    dispatcher.FunctionCache = cache_for


@cache
def _private_folder() -> str:
    """Not a folder of a known name, in which another user could plant code."""
    folder = tempfile.mkdtemp(prefix="hubcore-kernels-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


class _TemporaryLocator(caching.InTreeCacheLocator):
    """The last resort, where neither the install nor the user's home can be written to."""

    def get_cache_path(self) -> str:
        return str(Path(_private_folder(), self.get_suitable_cache_subpath(self._py_file)))


class _Files(caching.CompileResultCacheImpl):
    _locator_classes = (*caching.CompileResultCacheImpl._locator_classes, _TemporaryLocator)


class KernelCache(caching.FunctionCache):
    _impl_class = _Files

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        _source_digest(function.__code__.co_filename)
        # What `hubcore compile` left in an install that has been made read-only since.
        folder = str(Path(function.__code__.co_filename).with_name("__pycache__"))
        self._shipped = caching.IndexDataCacheFile(
            folder, self._impl.filename_base, self._impl.locator.get_source_stamp()
        )

    def _index_key(self, signature: Any, codegen: Any) -> tuple[Any, ...]:
        """Asked for at the first call, when every global that the kernel names is defined."""
        own = _source_digest(self._py_func.__code__.co_filename)
        borrowed = sorted(set(_ingredients(self._py_func, set())) - {own})
        key = super()._index_key(signature, codegen)
        return (*key, hashlib.sha256(repr(borrowed).encode()).hexdigest()) if borrowed else key

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            loaded = super().load_overload(signature, context)
            if loaded is None and (data := self._shipped.load(self._index_key(signature, context.codegen()))):
                return self._impl.rebuild(context, data)
        except Exception:
            # An index that is cut short, or that names a class which has moved, must only cost a compilation.
            with suppress(OSError):
                self.flush()
            return None
        return loaded

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):
            super().save_overload(signature, compiled)


@cache
def _source_digest(file: str) -> str:
    """As the file was on import: a running server has not seen a later change."""
    return hashlib.sha256(Path(file).read_bytes()).hexdigest()


def _names(code: CodeType) -> set[str]:
    return set(code.co_names).union(*(_names(inner) for inner in code.co_consts if isinstance(inner, CodeType)))


def _ingredients(function: Any, seen: set[Any]) -> Iterator[str]:
    """The kernel's file, and the files, constants and tuple layouts that it uses, however indirectly."""
    if function in seen:
        return
    seen.add(function)
    yield _source_digest(function.__code__.co_filename)
    names, package = _names(function.__code__), function.__module__.partition(".")[0]
    used = [(name, function.__globals__[name]) for name in names if name in function.__globals__]
    for _, value in list(used):
        if isinstance(value, ModuleType) and value.__name__.partition(".")[0] == package:
            used += [(name, vars(value)[name]) for name in names if name in vars(value)]
    for name, value in (*used, *function.__annotations__.items()):
        if isinstance(value, dispatcher.Dispatcher):
            yield from _ingredients(value.py_func, seen)
        elif isinstance(value, type):
            yield from _layouts(value)
        elif constant := _constant(value):
            yield f"{function.__module__}.{name} = {constant}"


def _layouts(kind: Any) -> Iterator[str]:
    if hasattr(kind, "_fields"):
        yield f"{kind.__name__}{kind._fields}"
        for inner in kind.__annotations__.values():
            yield from _layouts(inner)


def _constant(value: Any) -> str:
    if isinstance(value, np.ndarray):
        return f"{value.dtype}{value.shape}{hashlib.sha256(value.tobytes()).hexdigest()}"
    if isinstance(value, tuple):
        return repr([_constant(item) for item in value])
    return repr(value) if isinstance(value, int | float | str | np.generic) else ""
