import threading

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, linprog, milp

from lagen.solvers.anytime import Anytime, Part, fingerprint
from lagen.solvers.cpsat import solve_integer
from lagen.solvers.options import ExactOptions
from lagen.solvers.program import Model, Rows, dual_bound
from lagen.solvers.proximal import Proximal
from lagen.solvers.stoppable import run_stoppable
from tests.exact.recording import Recorder, proved


def covering(seed, variables=12, rows=30):
    random = np.random.default_rng(seed)
    table = np.array([random.choice(variables, 3, replace=False) for _ in range(rows)])
    model = Model(random.integers(1, 9, variables), offset=5)
    model.add_rows(Rows.table(table, 1, 1))
    return model


def matrix_of(model):
    matrix = np.zeros((len(model.rows.least), len(model.costs)))
    matrix[model.rows.owners, model.rows.variables] = model.rows.factors
    return matrix


def framed(model, control=None, **options):
    part = Part("key", model.offset + model.costs.sum(), np.ones_like(model.costs))
    return Anytime(control or Recorder(), ExactOptions(**options), [part]), part


def test_bounds_only_tighten_and_meet_only_with_a_proof():
    control, parts = Recorder(), [Part("a", 9, np.array([9])), Part("b", 4, np.array([4]), 4)]
    with Anytime(control, ExactOptions(), parts, fixed_cost=100) as anytime:
        for cost, lower in (7, 2), (8, 1), (5, 4):
            parts[0].offer(cost, np.array([cost]))
            parts[0].prove(lower)
        assert not anytime.bounds()["optimal"]
        parts[0].prove(5)
    assert anytime.bounds() == proved(109)
    assert control.only_tightened()
    assert (control.history[0], control.history[-1]) == ((104, 113), (109, 109))


def test_a_bound_above_a_solution_is_an_error():
    with pytest.raises(RuntimeError, match="contradicts"):
        Part("a", 3, np.array([0])).prove(4)
    with pytest.raises(RuntimeError, match="contradicts"):
        Part("a", 3, np.array([0]), lower=4)


def test_a_solution_is_kept_only_if_a_recount_confirms_it():
    with pytest.raises(RuntimeError, match="recount"):
        Part("a", 3, np.array([4]), recount=sum)
    part = Part("a", 9, np.array([9]), recount=sum)
    with pytest.raises(RuntimeError, match="recount"):
        part.offer(2, np.array([5]))
    assert (part.upper, part.solution.tolist()) == (9, [9])


@pytest.mark.parametrize(
    ("lower", "upper", "solution", "expected"),
    [(2, 5, 5, (2, 5)), (2, 4, 5, (1, 9)), (11, 5, 5, (1, 9)), (10, 12, 12, (1, 9))],
)
def test_a_stored_result_that_is_wrong_is_not_resumed(lower, upper, solution, expected):
    stored = {"keys": ["a"], "starts": [0, 1], "values": [solution], "bounds": [(lower, upper)]}
    part = Part("a", 9, np.array([9]), 1, recount=sum)
    anytime = Anytime(Recorder({"solution": stored}), ExactOptions(), [part])
    assert (anytime.lower, anytime.upper) == expected


def test_stored_state_reaches_only_the_same_problem():
    first, part = Recorder(), Part(fingerprint([1, 2]), 9, np.array([9]))
    with Anytime(first, ExactOptions(), [part]):
        part.offer(6, np.array([6]))
        part.prove(3)
        part.keep_cuts(np.array([1, 2, 3]))
    other, same = (Part(fingerprint(numbers), 9, np.array([9])) for numbers in ([2, 1], [1, 2]))
    Anytime(Recorder(first.stored), ExactOptions(), [other, same])
    assert (same.lower, same.upper, *same.solution, *same.cuts) == (3, 6, 6, 1, 2, 3)
    assert (other.lower, other.upper, len(other.cuts)) == (0, 9, 0)


@pytest.mark.parametrize("seed", range(5))
def test_cp_sat_agrees_with_another_solver(seed):
    model = covering(seed)
    model.add_rows(Rows.of([([0, 1, 2], [2, 3, -1], 2), ([3, 4], [-1, -1], -1)]))
    rows = LinearConstraint(matrix_of(model), model.rows.least)
    expected = milp(model.costs, constraints=rows, integrality=1, bounds=(0, 1)).fun
    anytime, part = framed(model)
    solve_integer(model, anytime, part, lambda values: part.offer(5 + model.costs @ values, values))
    assert anytime.bounds() == proved(5 + round(expected))


@pytest.mark.parametrize("seed", range(5))
def test_the_first_order_method_reaches_the_lp_optimum_from_below(seed):
    model = covering(seed)
    expected = 5 + linprog(model.costs, -matrix_of(model), -model.rows.least, bounds=(0, 1)).fun
    prices = np.random.default_rng(seed).random(30)
    assert dual_bound(model, prices)[1] <= expected
    lp = Proximal(Model(model.costs, 5), fingerprint([]), *framed(model))
    for _ in lp.rounds(lambda _: model.rows.chosen(model.rows.slack(lp.values) < -1e-6), 0.3, 30):
        assert lp.bound <= expected
    assert lp.bound == pytest.approx(expected, abs=0.01)


def test_cuts_are_not_taken_up_for_other_variables():
    model = covering(0)
    anytime, part = framed(model)
    Proximal(Model(model.costs), fingerprint([1]), anytime, part).add_rows(model.rows)
    for meaning, count in ([1], 30), ([2], 0):
        lp = Proximal(Model(model.costs), fingerprint(meaning), anytime, part)
        assert len(lp.model.rows.least) == count


def test_a_cancel_stops_cp_sat_on_a_model_that_it_cannot_finish():
    model = covering(0, variables=600, rows=4000)
    anytime, part = framed(model)
    threading.Timer(0.3, anytime.control.cancel).start()
    assert not solve_integer(model, anytime, part, lambda _: None)
    assert anytime.bounds()["reason"] == "cancelled"


def test_a_model_above_the_memory_limit_is_not_solved():
    model = covering(0, variables=600, rows=4000)
    anytime, part = framed(model, memory_limit=1)
    assert not solve_integer(model, anytime, part, pytest.fail)
    assert "above the memory limit of 1 MB" in anytime.bounds()["reason"]


def test_an_error_in_the_waiting_thread_stops_the_solver():
    stopped = threading.Event()
    with pytest.raises(ZeroDivisionError):
        run_stoppable(stopped.wait, stopped.set, lambda: 1 / 0)
    assert stopped.is_set()
