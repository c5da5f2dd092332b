"""Random small trees, and their answers by exhaustive truth table in exact arithmetic."""

import math
import random
from fractions import Fraction
from itertools import compress

import numpy as np

from damtol.faulttree import BasicEvent, FaultTree, Gate, HouseEvent, at_least

COHERENT = ("and", "or", "and", "or", "at-least")
ANY = (*COHERENT, "not", "xor")


def random_tree(seed, kinds=ANY, *, events=7, gates=9, extreme=False):
    """Gates draw on all that came before them, so events and gates are shared."""
    rng = random.Random(seed)

    def chance():
        if extreme:
            return rng.choice([10 ** -rng.uniform(0, 9), 1 - 10 ** -rng.uniform(1, 9)])
        return rng.uniform(0.02, 0.9)

    pool = [BasicEvent(f"e{i}", chance()) for i in range(events)]
    if rng.random() < 0.3:
        pool.append(HouseEvent("house", rng.random() < 0.5))
    unused = list(pool)
    for _ in range(gates):
        kind = rng.choice(kinds)
        n = {"not": 1, "xor": 2}.get(kind, rng.randint(1, 4))
        inputs = [
            unused.pop(rng.randrange(len(unused)))
            if unused and rng.random() < 0.6
            else rng.choice(pool)
            for _ in range(n)
        ]
        gate = at_least(rng.randint(1, n), *inputs) if kind == "at-least" else Gate(kind, inputs)
        pool.append(gate)
        unused.append(gate)
    return FaultTree(Gate(rng.choice(["and", "or"]), unused))


def occurs(item, true):
    if isinstance(item, BasicEvent):
        return item.name in true
    if isinstance(item, HouseEvent):
        return item.state
    return _fires(item, sum(occurs(x, true) for x in item.inputs))


def _fires(gate, n):
    """Whether a gate occurs when ``n`` of its inputs do: a number, or an array of them."""
    return {
        "and": n == len(gate.inputs),
        "or": n > 0,
        "not": n == 0,
        "xor": n == 1,
        "at-least": n >= (gate.k or 0),
    }[gate.kind]


def _column(item, columns):
    """Whether ``item`` occurs in each state. ``columns`` starts with those of the basic events."""
    if isinstance(item, HouseEvent):
        return item.state
    if item not in columns:
        columns[item] = _fires(item, sum(_column(x, columns) for x in item.inputs))
    return columns[item]


class TruthTable:
    def __init__(self, tree):
        self.p = {name: Fraction(event.probability) for name, event in tree.events.items()}
        # Whole numbers over one denominator are as exact as fractions, and far quicker to add.
        self.scale = math.prod(p.denominator for p in self.p.values())
        self.weight = {frozenset(): 1}
        for name, p in self.p.items():
            on, off = p.numerator, p.denominator - p.numerator
            without = {state: weight * off for state, weight in self.weight.items()}
            self.weight = without | {s | {name}: weight * on for s, weight in self.weight.items()}
        columns = {x: np.array([x.name in s for s in self.weight]) for x in tree.events.values()}
        self.failed = set(compress(self.weight, _column(tree.top, columns)))
        self.cut_sets = {s for s in self.failed if not any(other < s for other in self.failed)}
        self.top = self.chance(lambda state: state in self.failed)

    def chance(self, test):
        total = sum(weight for state, weight in self.weight.items() if test(state))
        return Fraction(total, self.scale)

    def given(self, name, value):
        return self.chance(lambda s: (s | {name} if value else s - {name}) in self.failed)

    def union(self, sets):
        return self.chance(lambda state: any(cut <= state for cut in sets))
