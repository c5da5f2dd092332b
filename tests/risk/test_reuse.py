"""An analysis that goes on from its last question must answer as a new one does."""

from dataclasses import replace

import numpy as np
import pytest
from risk.cases import FILE_FREE, POD, REPAIR, inspections

from damtol import risk
from damtol.risk._engine.analysis import Analysis, Question
from damtol.risk._engine.population import Population

A, B, C, D = inspections(3000, 4500, 5000, 6000)
BLIND = risk.Inspection(5500, 0.0, REPAIR)
CLEAR = risk.Inspection(6500, POD, REPAIR, outcome="nothing found")
# Each has its times, its inspections, and how many of those are new to the first look.
QUESTIONS = [
    ([3500, 4000], [A], 1),
    ([4600, 7000], [A, B], 1),
    ([4501], [A, B], 0),
    ([4500, 7000], [A, B], 2),  # a time that has gone by
    ([7000], [A, C], 2),  # another history
    ([7000], [A, C, BLIND], 0),
    ([5200, 7000], [A, C, BLIND, D, CLEAR], 2),
    ([7500], [A, C, BLIND, D, CLEAR], 0),
    ([7500], [A], 1),  # a shorter one
    ([13_000], [A, B], 1),  # other kinds matter by then
    ([7500], [replace(A, pod=0.5)], 1),  # the same time, with another method
]


@pytest.mark.parametrize("remove", [True, False])
def test_a_reused_analysis_repeats_no_inspection_and_changes_no_answer(remove, monkeypatch):
    made, inspect = [], Population._inspect

    def counted(population, *arguments):
        made.append(not population.focus.is_second)
        inspect(population, *arguments)

    monkeypatch.setattr(Population, "_inspect", counted)
    reused = Analysis(FILE_FREE, 14_000, rtol=0.01)
    for times, checks, new in QUESTIONS:
        question = Question(np.array(times, float), checks, remove, ["sfpof", "found"])
        expected = Analysis(FILE_FREE, 14_000, rtol=0.01).run(question).estimates
        made.clear()
        for name, estimate in reused.run(question).estimates.items():
            np.testing.assert_array_equal(estimate.value, expected[name].value)
            np.testing.assert_array_equal(estimate.error, expected[name].error)
        assert sum(made) == new, times


def test_a_reused_analysis_starts_again_under_the_other_definition():
    reused = Analysis(FILE_FREE, 14_000, rtol=0.01)
    for remove in True, False, True:
        question = Question(np.array([7000.0]), [A], remove, ["sfpof"])
        expected = Analysis(FILE_FREE, 14_000, rtol=0.01).run(question).estimates["sfpof"]
        np.testing.assert_array_equal(reused.run(question).estimates["sfpof"].value, expected.value)
