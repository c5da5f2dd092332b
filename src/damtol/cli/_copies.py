"""Copies of the book's sources, for a reader or for a class. Nothing is overwritten."""

from collections.abc import Callable, Mapping
from os.path import lexists
from pathlib import Path

_SCRATCH = {"__pycache__", "results"}


def book_files(root: Path, read: Callable[[Path], bytes] = Path.read_bytes) -> dict[str, bytes]:
    """The content of each source file, by its path from ``root``."""
    files = [root / "_config.yml", root / "_toc.yml"]
    files += sorted(file for part in ("book", "data") for file in (root / part).rglob("*"))
    return {
        name.as_posix(): read(root / name)
        for name in (file.relative_to(root) for file in files if not file.is_dir())
        if not any(part.startswith(".") or part in _SCRATCH for part in name.parts)
    }


def write_new(folder: Path, files: Mapping[str, bytes]) -> tuple[list[Path], list[Path]]:
    """Write the files that ``folder`` lacks. Returns those, and the ones kept that differ."""
    written, kept = [], []
    for name, content in files.items():
        path = folder / name
        if not lexists(path):
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
            written.append(Path(name))
        elif not path.is_file() or path.read_bytes() != content:
            kept.append(Path(name))
    return written, kept


def report(folder: Path, written: list[Path], kept: list[Path]) -> None:
    print(f"Wrote {len(written)} files to {folder}.")
    for name in kept:
        print(f"Kept your version of {name}")
