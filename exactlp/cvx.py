"""The bridge to cvxpy: programs for people to extend, and proposals from any solver that it drives."""

import warnings
from typing import Any

import cvxpy
import numpy as np

from exactlp.budget import Budget, SolverError
from exactlp.highs import FloatProgram, Proposal
from exactlp.interrupt import interruptibly


def solvers() -> list[str]:
    return list(cvxpy.installed_solvers())


def formulate(lp: FloatProgram) -> tuple[Any, Any]:
    """A cvxpy problem, with the inequalities and then the equalities as its constraints, and its variable."""
    x = cvxpy.Variable(len(lp.cost), nonneg=True, name="h")
    matrix = lp.matrix()
    equal = lp.lower == lp.upper
    constraints = [matrix[~equal] @ x >= lp.lower[~equal]] if not equal.all() else []
    if equal.any():
        constraints.append(matrix[equal] @ x == lp.lower[equal])
    return cvxpy.Problem(cvxpy.Minimize(lp.cost @ x), constraints), x


def propose(lp: FloatProgram, solver: str, budget: Budget) -> Proposal:
    problem, x = formulate(lp)
    try:
        with warnings.catch_warnings(action="ignore"):
            interruptibly(lambda: problem.solve(solver=solver), budget)
    except cvxpy.SolverError as error:
        raise SolverError(f"the solver {solver} failed: {error}") from None
    if problem.status in (cvxpy.INFEASIBLE, cvxpy.INFEASIBLE_INACCURATE):
        return Proposal("infeasible", np.inf, np.zeros(0), np.zeros(0))
    if problem.status not in (cvxpy.OPTIMAL, cvxpy.OPTIMAL_INACCURATE):
        raise SolverError(f"the solver {solver} ended with the status {problem.status}")
    equal = lp.lower == lp.upper
    y = np.zeros(len(lp.lower))
    if not equal.all():
        y[~equal] = problem.constraints[0].dual_value
    if equal.any():
        y[equal] = -problem.constraints[-1].dual_value  # cvxpy's sign is the opposite of ours
    return Proposal("optimal", float(problem.value), np.asarray(x.value), y)
