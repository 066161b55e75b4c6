import random
import re

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, minimize

import lagen
from lagen.layered import phases
from lagen.layered.model.problem import make_problem
from lagen.layered.positioning import priority, quadratic
from lagen.layered.positioning.spacing import RESOLUTION, separations, spacing_of
from lagen.layered.subdivision import subdivide
from tests.layered.checks import assert_clusters_hold_their_members, assert_sound
from tests.layered.diagrams import (
    graph_of,
    random_diagram,
    random_graph,
    with_clusters,
    with_labels,
    with_sizes,
)
from tests.layered.random_inputs import context
from tests.layered.support import DIRECTIONS, FLOW, dot, nodes_of


def proper_graph_of(graph):
    fixed = context(layering="longest-path", ordering="barycenter")
    problem = make_problem(graph, fixed.options)
    layered = phases.assign_layers(problem, phases.remove_cycles(problem, fixed), fixed)
    return subdivide(problem, phases.order_layers(problem, layered, fixed))


def deviation(proper, xs):
    """The sum over all bends of the squared distance from the line between the edge's ends."""
    total = 0.0
    for first, end in zip(proper.starts, proper.starts[1:], strict=False):
        path = xs[[proper.uppers[first], *proper.lowers[first:end]]]
        total += ((path - np.linspace(path[0], path[-1], len(path))) ** 2).sum()
    return total


def cost(proper, xs):
    goal = quadratic.objective(proper, spacing_of(proper))
    return ((goal.rows @ xs - goal.targets) ** 2).sum()


def optimum(proper):
    spacing = spacing_of(proper)
    goal, identity = quadratic.objective(proper, spacing), np.eye(len(proper.levels))
    gaps = identity[spacing.rights] - identity[spacing.lefts]
    return minimize(
        lambda xs: ((goal.rows @ xs - goal.targets) ** 2).sum(),
        priority.assign_x(proper, context()),
        jac=lambda xs: 2 * goal.rows.T @ (goal.rows @ xs - goal.targets),
        constraints=[LinearConstraint(gaps, spacing.distances / RESOLUTION)] * bool(len(gaps)),
        method="SLSQP",
        options={"maxiter": 1000, "ftol": 1e-9},
    ).fun


def test_the_objective_is_the_deviation_from_straight_lines(monkeypatch):
    monkeypatch.setattr(quadratic, "CLOSENESS", 0)
    for seed in range(20):
        proper = proper_graph_of(random_graph(seed))
        xs = np.random.default_rng(seed).uniform(-500, 500, len(proper.levels))
        assert cost(proper, xs) == pytest.approx(deviation(proper, xs))


@pytest.mark.parametrize("is_large", [False, True])
def test_both_solvers_reach_the_optimum(monkeypatch, is_large):
    if is_large:
        monkeypatch.setattr(quadratic, "_MOST_SLOTS", 0)
        monkeypatch.setattr(quadratic, "_MOST_STEPS", 1000)
    for seed in range(15):
        proper = proper_graph_of(random_graph(seed, 14))
        xs = quadratic.assign_x(proper, context())
        # Positions are rounded to a quarter of a point.
        assert cost(proper, xs) <= 1.01 * optimum(proper) + len(xs) / RESOLUTION**2


def test_edges_come_out_straight_where_they_can():
    proper = proper_graph_of(graph_of(["ab", "bc", "cd", "de", "ae", "ac", "ce"]))
    assert deviation(proper, quadratic.assign_x(proper, context())) < 1
    assert deviation(proper, priority.assign_x(proper, context())) > 100


@pytest.mark.parametrize("is_large", [False, True])
def test_the_width_bound_holds_down_to_the_least_width_that_the_error_names(monkeypatch, is_large):
    if is_large:
        monkeypatch.setattr(quadratic, "_MOST_SLOTS", 0)
    monkeypatch.setattr(quadratic, "_MOST_STEPS", 200)
    for seed in range(12):
        graph = random_diagram(seed, [with_sizes, with_clusters][: seed % 3])
        options = {"positioning": "quadratic", "routing": "polyline", "direction": "TB"}
        with pytest.raises(lagen.InputError, match="the layers need") as refusal:
            lagen.layout(graph, width_bound=1, **options)
        bound = float(re.search(r"need (\S+)", str(refusal.value))[1]) + seed % 2 * 30
        drawing = lagen.layout(graph, width_bound=bound, **options)
        xs, halves = drawing.centres[:, 0], drawing.sizes[:, 0] / 2
        assert (xs + halves).max() - (xs - halves).min() <= bound + 0.01
        assert_sound(drawing)
        assert_clusters_hold_their_members(drawing)


def test_only_the_quadratic_program_takes_a_width_bound():
    with pytest.raises(lagen.InputError, match="width_bound needs the positioning quadratic"):
        lagen.layout(graph_of(["ab"]), width_bound=100)


def test_priority_keeps_the_spacing_and_long_edges_upright():
    for seed in range(40):
        proper = proper_graph_of(random_graph(seed))
        xs = priority.assign_x(proper, context())
        assert (np.diff(xs) >= separations(proper) - 1e-6)[np.diff(proper.levels) == 0].all()
    proper = proper_graph_of(graph_of(["ab", "bc", "cd", "de", "ae", "bx", "by", "xd", "yd"]))
    bends = np.setdiff1d(np.arange(len(proper.levels)), proper.node_slots)
    assert np.ptp(priority.assign_x(proper, context())[bends]) <= 1 / RESOLUTION


def test_priority_centres_a_parent_over_its_children():
    xs = lagen.layout(graph_of(["ab", "ac", "ad"]), positioning="priority").centres[:, 0]
    assert xs[0] == pytest.approx(xs[1:].mean(), abs=1 / RESOLUTION)


def xs_of(drawing):
    axis = "xy"[1 - FLOW[drawing.direction][0]]
    return {name: node[axis] for name, node in nodes_of(drawing).items()}


def assert_parents_are_midway(drawing, parents):
    xs, children = xs_of(drawing), {}
    for child, parent in parents.items():
        children.setdefault(parent, []).append(xs[str(child)])
    for parent, places in children.items():
        assert xs[str(parent)] == pytest.approx((min(places) + max(places)) / 2, abs=0.5)


@pytest.mark.parametrize("seed", range(24))
def test_in_a_tree_each_parent_is_midway_between_its_outer_children(seed):
    rng = random.Random(seed)
    parents = {child: rng.randrange(child) for child in range(1, rng.randint(2, 60))}
    graph = graph_of([pair[:: 1 if seed % 3 == 0 else -1] for pair in parents.items()])
    for feature in (with_sizes, with_labels)[: seed // 8]:
        feature(graph, rng)
    drawing = lagen.layout(graph, direction=DIRECTIONS[seed % 4])
    assert_parents_are_midway(drawing, parents)
    assert_sound(drawing)


def test_the_spine_of_a_flow_chart_is_straight_and_its_branches_are_mirrored():
    steps = "q{0}->y{0}[label=yes]; q{0}->n{0}[label=no]; {{y{0} n{0}}}->q{1};"
    xs = xs_of(lagen.layout(dot("start->q0;" + "".join(steps.format(n, n + 1) for n in range(3)))))
    assert {xs[name] for name in ("q0", "q1", "q2", "q3")} == {xs["start"]}
    assert [xs[f"y{n}"] + xs[f"n{n}"] for n in range(3)] == pytest.approx(
        [2 * xs["start"]] * 3, abs=0.3
    )


def test_a_chain_stays_straight_and_the_edges_that_skip_it_bend():
    xs = xs_of(lagen.layout(dot("a->b->c->d->e; a->c; b->e; a->e")))
    assert len(set(xs.values())) == 1


@pytest.mark.parametrize("positioning", [None, "gansner"])
@pytest.mark.parametrize("direction", ["TB", "LR"])
def test_the_nodes_of_a_group_stand_in_line(positioning, direction):
    main = ["open", "check", "pay", "pack", "ship", "far"]
    graph = dot(
        f'node[group=main]; {" ".join(main)}; node[group=""]; open->check->pay->pack->ship;'
        "open->abandon->reject; check->{reject hold}; pay->{retry refund}; hold->pack;"
        "{pack retry}->damaged->claim->far"
    )
    xs = xs_of(lagen.layout(graph, positioning=positioning, direction=direction))
    assert np.ptp([xs[name] for name in main]) == 0


def test_a_heavy_edge_is_upright():
    xs = xs_of(lagen.layout(dot("a->b[weight=5]; a->c; a->d; b->e; c->e; c->f")))
    assert xs["a"] == xs["b"]


@pytest.mark.parametrize("seed", range(4))
def test_a_tree_too_large_to_balance_has_its_parents_midway_too(seed):
    rng = random.Random(seed)
    parents = {child: rng.randrange(child) for child in range(2, 700) if child != 300}
    graph = graph_of([pair[:: 1 if seed % 2 else -1] for pair in parents.items()])
    with_sizes(graph, rng)
    drawing = lagen.layout(graph, effort="fast")
    assert_parents_are_midway(drawing, parents)
    assert_sound(drawing)


def test_a_lone_node_stands_in_the_free_corner_beside_a_tree():
    xs = xs_of(lagen.layout(dot("lone; r->a->{b c d e}")))
    assert xs["b"] < xs["lone"] < xs["r"]
