"""The cache of compiled kernels."""

import importlib
import os
import sys

import numba
import pytest
from numba.core import caching

from damtol import _compile
from damtol._compile import kernel


def double(x):
    return 2 * x


def test_a_kernel_runs_uncached_where_nothing_can_be_written(monkeypatch):
    def read_only(_locator):
        raise PermissionError

    monkeypatch.setattr(caching._CacheLocator, "ensure_cache_path", read_only)
    with pytest.raises(RuntimeError, match="no locator available"):
        numba.njit(cache=True)(double)
    assert kernel(nogil=True)(double)(21) == 42


def test_an_edit_to_a_called_kernel_reaches_its_cached_caller(tmp_path, monkeypatch):
    start = "from damtol._compile import kernel\n"
    inner, outer = tmp_path / "inner.py", tmp_path / "outer.py"
    inner.write_text(f"{start}@kernel\ndef value(): return 1")
    outer.write_text(f"{start}from inner import value\n@kernel\ndef twice(): return 2 * value()")
    monkeypatch.syspath_prepend(tmp_path)

    def as_in_a_new_process():
        monkeypatch.setattr(_compile, "_sources", set())
        twice = importlib.import_module("outer").twice
        result = twice(), sum(twice.stats.cache_hits.values())
        del sys.modules["inner"], sys.modules["outer"]
        return result

    assert as_in_a_new_process() == (2, 0)
    assert as_in_a_new_process() == (2, 1)
    inner.write_text(f"{start}@kernel\ndef value(): return 21")
    later = inner.stat().st_mtime + 2  # a file system's clock may be coarse
    os.utime(inner, (later, later))
    assert as_in_a_new_process() == (42, 0)
