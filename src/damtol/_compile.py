"""How every kernel is compiled."""

import inspect
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import numba

_sources: set[Path] = set()  # the files that have declared a kernel so far


def kernel(function: Callable[..., Any] | None = None, /, **options: Any) -> Any:
    """``numba.njit``, cached on disk wherever some folder can be written."""
    if function is None:
        return partial(kernel, **options)
    options.pop("cache", None)
    try:
        compiled = numba.njit(cache=True, **options)(function)
    except RuntimeError as error:
        # A read-only install with no writable home: compile anew in each process.
        if "no locator available" not in str(error):
            raise
        return numba.njit(**options)(function)
    source = Path(inspect.getfile(function))
    if source not in _sources and compiled is not function:  # as it is with the JIT off
        _sources.add(source)
        _drop_stale(source, Path(compiled.stats.cache_path))
    return compiled


def _drop_stale(source: Path, cache: Path) -> None:
    """numba misses an edit to code that a kernel takes from another file, and would run the old.

    Such a file is in the same folder, and was imported first.
    """
    with suppress(OSError):
        edited = max(file.stat().st_mtime for file in _sources if file.parent == source.parent)
        for index in cache.glob(f"{source.stem}.*.nbi"):
            if index.stat().st_mtime < edited:
                index.unlink(missing_ok=True)
