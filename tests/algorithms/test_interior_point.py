import numpy as np
import pytest
from scipy.optimize import linprog

from lagen.algorithms.envelope import factoring_work, first_columns
from lagen.algorithms.interior_point import Terms, minimise


def random_terms(rng, size, count):
    prices = rng.uniform(0.1, 5, (2, count))
    prices[1, : count // 4] = 1e4
    variables, factors = rng.integers(size, size=(count, 3)), rng.uniform(-1, 1, (count, 3))
    return Terms(variables, factors, rng.uniform(-100, 100, count), *prices, np.zeros(count))


def matrix_of(terms, size):
    matrix = np.zeros((len(terms.targets), size))
    np.add.at(matrix, (np.arange(len(matrix))[:, None], terms.variables), terms.factors)
    return matrix


@pytest.mark.parametrize("seed", range(20))
def test_it_reaches_the_optimum_of_the_linear_program(seed):
    size, count = 3 + seed, 10 + 3 * seed
    terms = random_terms(np.random.default_rng(seed), size, count)
    best = linprog(
        np.r_[np.zeros(size), terms.above, terms.below],
        A_eq=np.c_[matrix_of(terms, size), -np.eye(count), np.eye(count)],
        b_eq=terms.targets,
        bounds=[(None, None)] * size + [(0, None)] * 2 * count,
    )
    residuals = terms.residuals(minimise(terms, np.zeros(size)))
    cost = np.maximum(terms.above * residuals, -terms.below * residuals).sum()
    assert cost == pytest.approx(best.fun, rel=1e-5, abs=0.01)


def test_stiffness_alone_gives_least_squares():
    terms = random_terms(np.random.default_rng(0), 8, 30)
    terms = terms._replace(above=np.full(30, 1e-5), below=np.full(30, 1e-5), stiffness=np.ones(30))
    exact = np.linalg.lstsq(matrix_of(terms, 8), terms.targets, rcond=None)[0]
    assert minimise(terms, np.zeros(8)) == pytest.approx(exact, abs=0.01)


def test_the_work_of_a_band_grows_with_the_square_of_its_width():
    def work(width):
        return factoring_work(first_columns(np.arange(1000)[:, None] + [0, width], 1000 + width))

    assert work(40) / work(20) == pytest.approx(4, rel=0.1)
