"""Exact optima: a float basis, solved in rationals, then refined until nothing is violated.

The refinement follows Gleixner, Steffy and Wolter: shift the LP to the exact vertex and magnify what is still wrong,
so that errors far below the solver's tolerance become visible to it.
"""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np
from flint import fmpq

from exactlp.budget import UNLIMITED, Budget, SolverError, UnknownSolver
from exactlp.generation import generate, pulled_down
from exactlp.highs import CROSSOVER, SIMPLEX, Basis, FloatProgram, Floats, Highs
from exactlp.program import Infeasible, Program, Row, Solution
from exactlp.vertex import Tableau, Vertex

_SIMPLEX_ROWS = 1500  # interior point is faster on larger LPs
_REFINEMENTS = 60
_PIVOT_WORK = 3_000_000  # rows times exact pivots, after which the best proved bound is returned
_CLIP = fmpq(10**6)


def solve(program: Program, budget: Budget = UNLIMITED, *, sparse: bool = False) -> Solution:
    """The exact optimum of a program that is bounded below. Raises `Infeasible` with a proof.

    If optimality cannot be proved, the best proved bound comes back without a point. `sparse` says that costs are
    non-negative and few rows will matter, so that a large program is best solved by generating its rows.
    """
    lp = FloatProgram.of(program)
    methods = (SIMPLEX, CROSSOVER) if len(program.rows) < _SIMPLEX_ROWS else (CROSSOVER, SIMPLEX)
    if sparse and len(program.rows) >= _SIMPLEX_ROWS:
        proposal, _ = generate(pulled_down(lp), np.flatnonzero((lp.lower > 0) | (lp.lower == lp.upper)), None, budget)
    else:
        proposal = Highs(lp, methods[0]).solve(budget)
    if proposal.status == "unknown":
        proposal = Highs(lp, methods[1]).solve(budget)
    if proposal.status == "infeasible":
        _refute(program, budget)
    try:
        return _polish(Tableau(program, budget), lp, proposal.basis)[0]
    except SolverError:
        _refute(program, budget)
        raise


def resume(program: Program, basis: Basis | None, budget: Budget) -> tuple[Solution, Basis]:
    """As `solve` for a feasible program, from the basis of one with fewer columns; the final basis comes back too."""
    if basis:
        basis = Basis(np.pad(basis.columns, (0, program.columns - len(basis.columns))), basis.rows)
    return _polish(Tableau(program, budget), FloatProgram.of(program), basis)


def _solve_rows(program: Program, chosen: Sequence[int], budget: Budget) -> Solution:
    """The optimum under the chosen rows alone, with weights numbered as in the whole program."""
    try:
        solution = solve(replace(program, rows=[program.rows[i] for i in chosen]), budget)
    except Infeasible as proof:
        raise Infeasible({chosen[i]: weight for i, weight in proof.weights.items()}) from None
    return replace(solution, weights={chosen[i]: weight for i, weight in solution.weights.items()})


def solve_by(solver: str, program: Program, budget: Budget) -> Solution:
    """As `solve`, from the rows that a cvxpy solver finds binding; rows that it overlooked are added."""
    from exactlp import cvx

    if solver.upper() not in cvx.solvers():
        raise UnknownSolver(f"cvxpy has no solver {solver!r} installed; it has {', '.join(cvx.solvers())}")
    if not program.columns:
        return solve(program, budget)
    lp = FloatProgram.of(program)
    proposal = cvx.propose(lp, solver.upper(), budget)
    if proposal.status == "infeasible":
        return solve(program, budget)
    chosen = np.flatnonzero((abs(proposal.y) > 1e-9) | (lp.matrix() @ proposal.x < lp.lower + 1e-6)).tolist()
    while (point := (solution := _solve_rows(program, chosen, budget)).point) is not None:
        violated = [i for i, row in enumerate(program.rows) if not row.holds(point)]
        if not violated:
            break
        chosen += violated
    return solution


def _refute(program: Program, budget: Budget) -> None:
    """Raise `Infeasible` if the rows contradict each other: minimise how far they must be relaxed."""
    relax = program.columns
    signs = [(i, s) for i, row in enumerate(program.rows) for s in ((1, -1) if row.equality else (1,))]
    rows = [
        Row({**{c: s * v for c, v in program.rows[i].terms.items()}, relax: 1}, s * program.rows[i].rhs)
        if s * program.rows[i].rhs > 0
        else Row({c: s * v for c, v in program.rows[i].terms.items()}, s * program.rows[i].rhs)
        for i, s in signs
    ]
    relaxed = Program(relax + 1, {relax: 1}, rows)
    lp = FloatProgram.of(relaxed)
    solution, _ = _polish(Tableau(relaxed, budget), lp, Highs(lp, SIMPLEX).solve(budget).basis)
    if solution.value > 0:
        weights: dict[int, Fraction] = {}
        for position, weight in solution.weights.items():
            i, sign = signs[position]
            weights[i] = weights.get(i, 0) + sign * weight / solution.value
        raise Infeasible(weights)


def _polish(tableau: Tableau, lp: FloatProgram, basis: Basis | None) -> tuple[Solution, Basis]:
    vertex = (basis and tableau.vertex(basis)) or tableau.vertex(tableau.slack_basis())
    assert vertex is not None  # the slack basis is never singular
    best: Solution | None = None
    refinements, primal_scale, dual_scale = _REFINEMENTS, fmpq(1), fmpq(1)
    for _ in range(_REFINEMENTS + _PIVOT_WORK // (len(tableau.rows) + tableau.columns + 1)):
        if not vertex.dual_faults:
            solution = tableau.solution(vertex)
            if solution.point is not None:
                return solution, vertex.basis
            best = solution if best is None or solution.value > best.value else best
        if not refinements:
            vertex = tableau.pivot(vertex)
            continue
        faults = len(vertex.primal_faults) + len(vertex.dual_faults)
        tableau.budget.report(f"making the solution exact: {faults:,} signs still to mend")
        if vertex.primal_faults:
            primal_scale = 1 / max(vertex.primal_faults.values())
        if vertex.dual_faults:
            dual_scale = 1 / max(vertex.dual_faults.values())
        refined = _refine(tableau, lp, vertex, primal_scale, dual_scale)
        refinements = refinements - 1 if refined else 0
        vertex = refined or vertex
    if best is None:
        raise SolverError("the solver's answer could not be made exact")
    return best, vertex.basis


def _magnified(values: list[fmpq], scale: fmpq) -> Floats:
    return np.array([float(max(min(v * scale, _CLIP), -_CLIP)) if v else 0.0 for v in values])


def _refine(tableau: Tableau, lp: FloatProgram, vertex: Vertex, primal_scale: fmpq, dual_scale: fmpq) -> Vertex | None:
    """A new vertex from the magnified LP. The slacks of weighted inequalities become columns, to carry their costs."""
    columns = tableau.columns
    floor, costs = -_magnified(vertex.values, primal_scale), _magnified(vertex.costs, dual_scale)
    equal = np.array(tableau.fixed[columns:], dtype=bool)
    weighted = (costs[columns:] != 0) & ~equal
    slacks = np.flatnonzero(weighted)
    ends = lp.start[slacks + 1]
    magnified = FloatProgram(
        cost=np.concatenate([costs[:columns], costs[columns + slacks]]),
        start=lp.start + np.concatenate([[0], np.cumsum(weighted)]),
        index=np.insert(lp.index, ends, columns + np.arange(len(slacks))),
        value=np.insert(lp.value, ends, -1.0),
        lower=floor[columns:],
        upper=np.where(equal | weighted, floor[columns:], np.inf),
        column_lower=np.concatenate([floor[:columns], np.zeros(len(slacks))]),
        column_upper=np.full(columns + len(slacks), 100 * float(_CLIP)),
    )
    start = Basis(np.concatenate([vertex.basis.columns, np.zeros(len(slacks), dtype=bool)]), vertex.basis.rows)
    found = generate(magnified, np.flatnonzero(equal | ~start.rows), start, tableau.budget)[0].basis
    if found is None:
        return None
    found.rows[slacks] |= found.columns[columns:]
    basis = Basis(found.columns[:columns], found.rows)
    return None if all(map(np.array_equal, basis, vertex.basis)) else tableau.vertex(basis)
