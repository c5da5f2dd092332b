"""Finding the header among title rows, and reading names and units from it."""

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import pairwise

from damtol.tables._cells import Cell, Row, TableError, quote
from damtol.tables._numbers import is_number, is_placeholder

SEARCHED_ROWS = 200
_BRACKETED = re.compile(r"(.*?)[(\[（［]([^()\[\]（）]*)[)\]）］]", re.DOTALL)
# Enough to recognise a row of units that has no brackets: these, their powers and their products.
_UNIT = (
    r"(?:[mckµμnu]?m|in(?:ch(?:es)?)?|mils?|ft|k?gf?|lb[fs]?|kips?|(?:da|[km])?n|nm|k?j|[kmg]?pa"
    r"|[pkm]si|m?bar|m?s|secs?|seconds|min|minutes|h|hrs?|days|fh|fc|k?hz|rpm|kts?|deg(?:rees)?|rad"
    r"|(?:flight )?(?:hours|cycles?)|cyc|flights?|landings|years|counts?|segments|blocks|m?v|volts"
    r"|db|(?:°|deg[ _]?)[cf]?|(?:micro|[µμu])?strain|[µμ]ε|units?|unitless|%)"
    r"(?:\^?\(?(?:-?[\d.,/]+)\)?|[²³½])?"
)
_UNITS = re.compile(
    rf"-+|[–—#]|(?:1|[a-z]+)/[a-z]+|{_UNIT}(?:(?:[-*·./ √]|sqrt|\(){{1,3}}{_UNIT}\)?){{0,3}}",
    re.IGNORECASE,
)
# How a workbook writes a line break or a tab, which survives a conversion to CSV.
_BREAK = re.compile(r"_x000[9AD]_")


def key(name: Cell) -> str:
    """A name in the one spelling that tables use: lower case, with words joined by _."""
    text = f"{name:g}" if isinstance(name, float) else unicodedata.normalize("NFKC", name)
    return re.sub(r"[\s_:#-]+", " ", _BREAK.sub(" ", text).lower()).strip().replace(" ", "_")


def split_unit(cell: Cell) -> tuple[str, str]:
    match = _BRACKETED.fullmatch(_BREAK.sub(" ", cell).strip()) if isinstance(cell, str) else None
    return (key(match[1]), match[2].strip()) if match else (key(cell), "")


def spellings(cell: Cell) -> set[str]:
    """The names that a heading answers to: "Size (mm)" is size, size_mm and size_(mm)."""
    name, unit = split_unit(cell)
    return {name, key(f"{name} {unit}"), key(cell)}


def names_found(row: Row, wanted: Mapping[str, set[str]]) -> int:
    names = set().union(*map(spellings, row.filled()))
    return sum(bool(names & choices) for choices in wanted.values())


def find_by_names(rows: Sequence[Row], wanted: Mapping[str, set[str]]) -> Row | None:
    """The row that holds most of the wanted names; of equals, the one nearest the numbers."""
    best, most = None, 0
    for row in rows[:SEARCHED_ROWS]:
        if most == len(wanted) and not row.marked and any(map(is_number, row.cells)):
            break
        found = names_found(row, wanted)
        if found > most or (best and found == most and _standing(row) >= _standing(best)):
            best, most = row, found
    return best


def _standing(row: Row) -> tuple[bool, int]:
    return not row.marked, len(row.filled())


def find_by_shape(rows: Sequence[Row]) -> Row:
    """The fullest row of words above the first full row that holds a number."""
    rows = [row for row in rows[:SEARCHED_ROWS] if row.filled()]
    numeric = [row for row in rows if any(map(is_number, row.cells)) and not _is_remark(row)]
    if not rows:
        raise TableError("there is no table in it: every row is empty")
    if not numeric:
        return max(rows, key=lambda row: len(row.filled()))
    widths = Counter(map(values_in, numeric))
    width = max(widths, key=lambda w: (widths[w], w))
    first = next(row for row in numeric if values_in(row) >= width)
    words = [
        row
        for row in rows
        if row.number < first.number
        and not any(is_number(cell) for cell in row.cells)
        and not all(map(is_placeholder, row.filled()))
        and 2 * len(row.filled()) >= width
    ]
    if not words:
        raise TableError(
            f"there is no header above the numbers in row {first.number}. Add a row of column "
            "names, or pass header_row= with its row number, or header_row=0 if there is none"
        )

    def rank(row: Row) -> tuple[int, bool]:
        return min(len(row.filled()), width), not _is_remark(row)

    top = max(map(rank, words))
    fullest = [row for row in words if rank(row) == top]
    # A gap sets a title apart. Of adjacent rows take the top one: if that is wrong, the next is
    # reported as bad cells, whereas the other mistake would drop a row unseen.
    header = fullest.pop()
    while fullest and fullest[-1].number == header.number - 1 and not _is_remark(header):
        header = fullest.pop()
    return header


def _is_remark(row: Row) -> bool:
    """A comment, or a detail such as "Operator: J" or "Acquisition, Time:, 20.5"."""
    pairs = pairwise(row.filled())
    labelled = any(str(label).endswith(":") and is_number(value) for label, value in pairs)
    return row.marked or labelled or str(row.first()).endswith(":")


def values_in(row: Row) -> int:
    """The number of filled cells before any comment at the end of the row."""
    cells = row.filled()
    notes = (i for i, cell in enumerate(cells) if i and re.match(r"#( |$)", str(cell)))
    return next(notes, len(cells))


def all_units(row: Row) -> bool:
    return all(_UNITS.fullmatch(str(cell)) for cell in row.filled())


def units_below(row: Row, data: Row) -> list[str]:
    """The unit of each column, if this row holds units and ``data`` holds their numbers."""
    units, known, unknown = [], 0, 0
    for position, cell in enumerate(row.cells):
        name, unit = split_unit(cell)
        dash = not str(cell).strip("-–—")
        if is_number(cell) or is_number(unit) or (is_placeholder(cell) and not dash):
            return []
        if name and not _UNITS.fullmatch(str(cell)):
            unknown += 1
        elif not dash and (unit or is_number(data.cell(position))):
            known += 1
        units.append("" if dash else str(cell) if name else unit or str(cell))
    # One dash alone is as likely to be a missing reading.
    if unknown > known or (not any(units) and len(row.filled()) < 2):
        return []
    return units if any(map(is_number, data.cells)) else []


def describe(header: Row) -> str:
    return ", ".join(quote(cell) for cell in header.filled()[:20])
