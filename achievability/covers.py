"""Instances with nested levels whose guarantees imply those of a given problem, so that their codes serve it."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

import numpy as np

from achievability.gf import Matrix
from problems.instance import Instance, Level
from problems.pattern import Problem

_MOST_SERVERS = 12  # up to which every subset of the servers is tried


class Cover(NamedTuple):
    """The instance's servers and messages are these of the problem. No instance: these servers need no privacy."""

    instance: Instance | None
    servers: range | tuple[int, ...]
    messages: tuple[int, ...]
    efficiency: Fraction  # what padding to the longest message and to the fixed shares leaves of the rate

    def embedded(self, templates: list[Matrix], problem: Problem) -> list[list[Matrix]]:
        """The instance's templates, for each of its desired messages, as the problem's."""
        order = np.argsort(self.messages)
        result = []
        for own in (templates[k] for k in order):
            answers = dict(zip(self.servers, own[:, order]))
            result.append([answers.get(n, own[0, :, :0]) for n in range(1, problem.servers + 1)])
        return result


def _coarsenings(instance: Instance) -> Iterator[Instance]:
    """The instance itself, and past two levels each two-level instance that promises more."""
    yield instance
    levels = instance.simplified().levels
    for i in range(1, len(levels)) if len(levels) > 2 else ():
        high, low = Level(levels[0].colluding, levels[i - 1].messages), Level(levels[i].colluding, instance.messages)
        yield Instance(instance.servers, (high, low))


def covers(problem: Problem) -> list[Cover]:
    everyone, messages = range(1, problem.servers + 1), tuple(range(1, problem.messages + 1))
    if isinstance(problem, Instance):
        return [Cover(instance, everyone, messages, Fraction(1)) for instance in _coarsenings(problem)]
    usable = tuple(n for n in everyone if not problem.shares or problem.shares[n - 1])
    sizes = range(1, len(usable) + 1) if len(usable) <= _MOST_SERVERS else [len(usable)]
    best: dict[Instance | None, Cover] = {}
    for servers in (subset for size in sizes for subset in combinations(usable, size)):
        efficiency = sum(problem.lengths) / (problem.messages * max(problem.lengths))
        if problem.shares:
            efficiency *= len(servers) * min(problem.shares[n - 1] for n in servers)
        strengths = [
            (r.messages, r.largest_among(frozenset(servers))) for r in problem.requirements if len(r.messages) > 1
        ]
        needs = {m: max((t for members, t in strengths if m in members), default=0) for m in messages}
        order = tuple(sorted(messages, key=needs.__getitem__, reverse=True))
        counts = {t: sum(need >= t for need in needs.values()) for t in sorted({*needs.values()} - {0}, reverse=True)}
        levels = tuple(Level(t, problem.messages if t == min(counts) else k) for t, k in counts.items())
        for instance in _coarsenings(Instance(len(servers), levels)) if levels else [None]:
            if instance not in best or efficiency > best[instance].efficiency:
                best[instance] = Cover(instance, servers, order, efficiency)
    return list(best.values())
