"""Compiled operations on decision diagrams.

A diagram is an array with one row per node: the level of the variable that the node tests, and
the nodes to go to when that variable is false (low) and true (high). Rows 0 and 1 are the
terminals, and every node comes after the two it points to. Read as a binary decision diagram
(BDD), the terminals are false and true. Read as a zero-suppressed diagram (ZDD), each path to
row 1 is a set, made of the variables that it leaves by their high edges.

While a diagram is being built it lives in a table, which adds three things to ``nodes``:
``heads``, the hash chains that keep each node unique; ``memo``, recent results; and ``used``,
the number of rows taken. An operation that needs a larger table returns FULL.

Rows hold 32-bit numbers, but ``node`` and ``apply`` are always passed 64-bit ones: numba would
compile them again for each other mix of widths.
"""

import numpy as np
from numpy.typing import NDArray

from damtol._checks import Ints
from damtol._compile import kernel

Rows = NDArray[np.int32]

LEVEL, LOW, HIGH, NEXT = range(4)
AND, OR, XOR, WITHOUT = range(4)
TERMINAL = 2**31 - 1  # the level of rows 0 and 1: below every variable
FULL, UNKNOWN = -1, -2


@kernel
def _slot(a: int, b: int, c: int, size: int) -> int:
    mixed = (a * 0x2545F4914F6CDD1D + b) * 0x5851F42D4C957F2D + c * 0x14057B7EF767814F
    return (mixed >> 32) & (size - 1)


@kernel
def rehash(nodes: Rows, heads: Rows, used: Rows) -> None:
    for n in range(2, used[0]):
        slot = _slot(nodes[n, LEVEL], nodes[n, LOW], nodes[n, HIGH], len(heads))
        nodes[n, NEXT] = heads[slot]
        heads[slot] = n


@kernel
def node(nodes: Rows, heads: Rows, used: Rows, op: int, level: int, low: int, high: int) -> int:
    """The one node with this test and these branches: of a ZDD if ``op`` is WITHOUT."""
    if high == (0 if op == WITHOUT else low):
        return low
    slot = _slot(level, low, high, len(heads))
    n = heads[slot]
    while n and (nodes[n, LOW] != low or nodes[n, HIGH] != high or nodes[n, LEVEL] != level):
        n = nodes[n, NEXT]
    if n:
        return n
    n = used[0]
    if n == len(nodes):
        return FULL
    nodes[n, LEVEL], nodes[n, LOW], nodes[n, HIGH], nodes[n, NEXT] = level, low, high, heads[slot]
    heads[slot] = n
    used[0] += 1
    return n


@kernel
def _obvious(op: int, f: int, g: int) -> int:
    """The result where it needs no search. For the symmetric operations, f <= g."""
    if op == WITHOUT:
        return 0 if f == 0 or g == 1 or f == g else f if f == 1 or g == 0 else UNKNOWN
    if op == XOR:
        return 0 if f == g else g if f == 0 else UNKNOWN
    if f > 1:
        return f if f == g else UNKNOWN
    return g if f == (1 if op == AND else 0) else f


@kernel
def apply(
    nodes: Rows, heads: Rows, used: Rows, memo: Rows, stack: Ints, op: int, f: int, g: int
) -> int:
    """f AND, OR or XOR g for BDDs; for ZDDs, the sets of f WITHOUT those that contain one of g.

    Split both on their first variable, solve the low halves and then the high halves, and join
    the answers. ``stack`` stands in for recursion, which a deep diagram would overflow.
    """
    depth, patience = 0, 16 * len(nodes) + 100_000
    while True:
        if op == WITHOUT:
            while f > 1 and nodes[g, LEVEL] < nodes[f, LEVEL]:
                g = nodes[g, LOW]  # no set of f has this variable
        elif f > g:
            f, g = g, f
        result = _obvious(op, f, g)
        if result == UNKNOWN:
            slot = _slot(f, g, op, len(memo))
            if memo[slot, 0] != f or memo[slot, 1] != g or memo[slot, 2] != op:
                patience -= 1
                if patience == 0:  # too small a memo would solve the same halves over and over
                    return FULL
                level = min(nodes[f, LEVEL], nodes[g, LEVEL])
                stack[depth, 0], stack[depth, 1], stack[depth, 2] = f, g, level
                stack[depth, 3] = 0  # halves solved
                depth += 1
                f = nodes[f, LOW] if nodes[f, LEVEL] == level else f
                g = nodes[g, LOW] if nodes[g, LEVEL] == level else g
                continue
            result = memo[slot, 3]

        while True:  # hand the result up, until some problem has a half left to solve
            if depth == 0 or result == FULL:
                return result
            top = depth - 1
            f, g, level, solved = stack[top, 0], stack[top, 1], stack[top, 2], stack[top, 3]
            stack[top, 3] += 1
            if solved == 0:
                stack[top, 4] = result
                f = nodes[f, HIGH] if nodes[f, LEVEL] == level else f
                g = nodes[g, HIGH] if nodes[g, LEVEL] == level else g
                break
            if solved == 1 and op == WITHOUT and nodes[g, LEVEL] == level:
                f, g = result, nodes[g, LOW]  # sets with the variable also contain sets without it
                break
            result = node(nodes, heads, used, op, level, stack[top, 4], result)
            if result != FULL:
                slot = _slot(f, g, op, len(memo))
                memo[slot, 0], memo[slot, 1], memo[slot, 2], memo[slot, 3] = f, g, op, result
            depth -= 1


@kernel
def translate(
    nodes: Rows, heads: Rows, used: Rows, memo: Rows, stack: Ints, op: int, source: Rows, new: Rows
) -> int:
    """Fill in ``new``, the counterpart in this table of each node of ``source``, where UNKNOWN.

    With WITHOUT, a BDD becomes the ZDD of its minimal cut sets: a set that needs the variable is
    minimal unless it contains a set that does not. With OR, a ZDD becomes the BDD of the event
    that at least one of its sets occurs.
    """
    for n in range(len(source)):
        if new[n] == UNKNOWN:
            low, high = np.int64(new[source[n, LOW]]), np.int64(new[source[n, HIGH]])
            result = apply(nodes, heads, used, memo, stack, op, high, low)
            if result != FULL:
                result = node(nodes, heads, used, op, np.int64(source[n, LEVEL]), low, result)
            if result == FULL:
                return FULL
            new[n] = result
    return 0


@kernel
def mark(nodes: Rows, keep: NDArray[np.bool_]) -> None:
    """Extend ``keep`` to every node below a kept one."""
    for n in range(len(keep) - 1, 1, -1):
        if keep[n]:
            keep[nodes[n, LOW]] = keep[nodes[n, HIGH]] = True


def gather(nodes: Rows, keep: NDArray[np.bool_], roots: list[int]) -> tuple[Rows, list[int]]:
    """The kept nodes alone, with the deepest level first, and the new rows of ``roots``."""
    rows = np.flatnonzero(keep)
    rows = rows[np.argsort(-nodes[rows, LEVEL], kind="stable")]
    renumber = np.empty(len(keep), np.int32)
    renumber[rows] = np.arange(len(rows))
    kept = nodes[rows]
    kept[:, LOW], kept[:, HIGH] = renumber[kept[:, LOW]], renumber[kept[:, HIGH]]
    return kept, renumber[roots].tolist()
