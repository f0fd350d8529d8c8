"""The exact primal and dual points of a basis, and exact pivots from one basis to the next."""

from dataclasses import dataclass

import numpy as np
from flint import fmpq

from exactlp.budget import Budget, SolverError
from exactlp.elimination import ZERO, Sparse, eliminate, to_fmpq, to_fraction
from exactlp.highs import Basis
from exactlp.program import Program, Solution


@dataclass
class Vertex:
    """Variables are numbered columns first, then the rows' slacks; `costs` are their reduced costs."""

    basis: Basis
    values: list[fmpq]
    costs: list[fmpq]
    primal_faults: dict[int, fmpq]
    dual_faults: dict[int, fmpq]


class Tableau:
    """A program in flint's rationals."""

    def __init__(self, program: Program, budget: Budget) -> None:
        self.budget = budget
        self.columns = program.columns
        self.rows = [{column: to_fmpq(v) for column, v in row.terms.items() if v} for row in program.rows]
        self.rhs = [to_fmpq(row.rhs) for row in program.rows]
        self.cost = {column: to_fmpq(value) for column, value in program.cost.items()}
        self.fixed = [False] * self.columns + [row.equality for row in program.rows]

    def slack_basis(self) -> Basis:
        return Basis(np.zeros(self.columns, dtype=bool), np.ones(len(self.rows), dtype=bool))

    def _values(self, basis: Basis, rhs: list[fmpq]) -> list[fmpq] | None:
        basic, tight = basis.columns.tolist(), np.flatnonzero(~basis.rows).tolist()
        system = [{c: v for c, v in self.rows[i].items() if basic[c]} for i in tight]
        solved = eliminate(system, [rhs[i] for i in tight], self.budget)
        if solved is None:
            return None
        x = [solved.get(column, ZERO) for column in range(self.columns)]
        return x + [sum([v * x[c] for c, v in row.items()], -b) for row, b in zip(self.rows, rhs)]

    def _costs(self, basis: Basis, cost: Sparse) -> list[fmpq] | None:
        system: dict[int, Sparse] = {column: {} for column in np.flatnonzero(basis.columns).tolist()}
        for i in np.flatnonzero(~basis.rows).tolist():
            for column, value in self.rows[i].items():
                if column in system:
                    system[column][i] = value
        y = eliminate(list(system.values()), [cost.get(column, ZERO) for column in system], self.budget)
        if y is None:
            return None
        costs = [cost.get(column, ZERO) for column in range(self.columns)] + [ZERO] * len(self.rows)
        for i, weight in y.items():
            if weight:
                costs[self.columns + i] = weight
                for column, value in self.rows[i].items():
                    costs[column] -= weight * value
        return costs

    def vertex(self, basis: Basis) -> Vertex | None:
        """None if the basis is singular in exact arithmetic."""
        values, costs = self._values(basis, self.rhs), self._costs(basis, self.cost)
        if values is None or costs is None:
            return None
        primal = {j: abs(v) for j, v in enumerate(values) if v and (self.fixed[j] or v < 0)}
        dual = {j: -v for j, v in enumerate(costs) if v and v < 0 and not self.fixed[j]}
        return Vertex(basis, values, costs, primal, dual)

    def solution(self, vertex: Vertex) -> Solution:
        """The bound of a dual feasible vertex, with its point if that is feasible too."""
        weights = {i: weight for i, weight in enumerate(vertex.costs[self.columns :]) if weight}
        value = sum((weight * self.rhs[i] for i, weight in weights.items()), ZERO)
        point = None if vertex.primal_faults else [to_fraction(v) for v in vertex.values[: self.columns]]
        return Solution(to_fraction(value), {i: to_fraction(weight) for i, weight in weights.items()}, point)

    def pivot(self, vertex: Vertex) -> Vertex:
        """One step of the least-index criss-cross method, which ends from any basis (Terlaky)."""
        basic = np.concatenate(vertex.basis)
        fault = min(vertex.primal_faults | vertex.dual_faults)
        if basic[fault]:
            row = {fault: fmpq(1)} if fault < self.columns else self.rows[fault - self.columns]
            rates = self._costs(vertex.basis, row) or []
            partners = (j for j, v in enumerate(rates) if not self.fixed[j] and v * vertex.values[fault] < 0)
        else:
            if fault < self.columns:
                rhs = [-row.get(fault, ZERO) for row in self.rows]
            else:
                rhs = [fmpq(int(i + self.columns == fault)) for i in range(len(self.rows))]
            rates = self._values(vertex.basis, rhs) or []
            partners = (j for j, v in enumerate(rates) if basic[j] and v and (v < 0 or self.fixed[j]))
        partner = next(partners, None)
        if partner is None:
            raise SolverError("the LP has no optimum")
        basic[[fault, partner]] ^= True
        moved = self.vertex(Basis(basic[: self.columns], basic[self.columns :]))
        if moved is None:
            raise SolverError("an exact pivot met a singular basis")
        return moved
