"""Given a price for each constraint, the cheapest recipe of each kind. It works on floats and on fractions alike."""

from collections.abc import Callable, Iterator, Mapping
from functools import cache
from itertools import combinations_with_replacement, product
from typing import Any, NamedTuple

from achievability.planning.recipe import DESIRED, LENGTH, Balance, Block, Case, Kind, Levels, Recipe, Shape, Use
from exactlp.budget import Budget

Price = Any  # a float, or an exact rational
Cover = tuple[Price, tuple[Shape, ...]]


class _Frame(NamedTuple):
    """A kind before its weak pools are chosen, with its cases."""

    kind: Kind
    cases: list[Case]


class Pricer:
    def __init__(self, levels: Levels) -> None:
        self.levels = levels
        count = len(levels.sizes)
        shapes = list(product(*(range(size + 1) for size in levels.sizes)))
        self.splits = {  # each way to take a block off a shape
            shape: [
                (block, tuple(n - b for n, b in zip(shape, block)))
                for block in product(*(range(n + 1) for n in shape))
                if any(block)
            ]
            for shape in shapes
        }
        gradings = [
            g for g in combinations_with_replacement(range(count), count) if all(map(int.__le__, g, range(count)))
        ]
        kinds = {
            Kind(shape, grades, mask, ()): None
            for shape in shapes[1:]
            for grades in (tuple(g * (n > 0) for g, n in zip(grading, shape)) for grading in gradings)
            for mask in sorted({0, *grades})
        }
        self.frames = [_Frame(kind, list(levels.cases(kind))) for kind in kinds]

    def _coverer(self, price: Callable[[Shape], Price]) -> Callable[[Shape], Cover]:
        """The cheapest partition of each shape into blocks."""
        prices = {shape: price(shape) for shape in self.splits}
        best: dict[Shape, Cover] = {}
        for shape, splits in self.splits.items():
            block, rest = min(reversed(splits), key=lambda s: prices[s[0]] + best[s[1]][0], default=((), ()))
            best[shape] = (prices[block] + best[rest][0], tuple(sorted((block, *best[rest][1])))) if splits else (0, ())
        return best.__getitem__

    def cheapest(
        self, prices: Mapping[Balance, Price], number: Callable[[Any], Price], budget: Budget
    ) -> Iterator[tuple[Price, Recipe]]:
        """Reduced costs and recipes. One weak block of each level is chosen to receive equations; for two levels
        that is exact, since both cases of a row then want the same block."""
        levels, count = self.levels, len(self.levels.sizes)

        def price(desired: int, block: Block) -> Price:
            return prices.get((desired, block), 0)

        own = [self._coverer(lambda shape, d=d: price(d, (d, shape))) for d in range(count)]  # type: ignore[misc]
        weak = {
            v: self._coverer(lambda shape, v=v: sum(price(d, (v, shape)) for d in range(v)))  # type: ignore[misc]
            for v in range(1, count)
        }

        @cache
        def feeding(desired: int, free: Shape, added: int, equations: int) -> tuple[Price, Use]:
            """The best use whose equations go to one of its own pools, or nowhere."""
            cost, blocks = own[desired](free)
            best, choice = added * cost, None
            for block, rest in self.splits[free]:
                cost = added * own[desired](rest)[0] + (added - equations) * price(desired, (desired, block))
                if cost < best:
                    best, choice = cost, (block, rest)
            if choice is None:
                return best, Use(blocks, None)
            return best, Use(tuple(sorted((choice[0], *own[desired](choice[1])[1]))), (desired, choice[0]))

        @cache
        def weak_choices(level: int, shape: Shape) -> list[tuple[Price, tuple[Block, ...]]]:
            partitions = {tuple(sorted((block, *weak[level](rest)[1]))) for block, rest in self.splits[shape]} or {()}
            return [
                (sum(price(d, (level, s)) for d in range(level) for s in shapes), tuple((level, s) for s in shapes))
                for shapes in sorted(partitions)
            ]

        def completed(kind: Kind, cases: list[Case], cost: Price) -> tuple[Price, Recipe]:
            uses = []
            for case in cases:
                desired = case.desired
                best, use = feeding(desired, case.free, case.added, case.equations)
                cover, blocks = own[desired](case.free)
                for target in [DESIRED] * case.present + [block for block in kind.weak if block[0] > desired]:
                    if (other := case.added * cover - case.equations * price(desired, target)) <= best:
                        best, use = other, Use(blocks, target)
                cost += number(case.chance) * best
                uses.append(use)
            return cost, Recipe(kind, tuple(uses))

        for kind, cases in self.frames:
            budget.check()
            fixed = levels.servers + sum(number(n) * price(c, LENGTH) for c, n in enumerate(levels.lengths(kind)))
            weak_levels = sorted({*kind.grades} - {0, kind.mask})
            options = (
                completed(
                    kind._replace(weak=tuple(block for _, blocks in choice for block in blocks)),
                    cases,
                    fixed + sum(levels.added(kind, v) * cost for v, (cost, _) in zip(weak_levels, choice)),
                )
                for choice in product(*(weak_choices(v, kind.graded(v, v)) for v in weak_levels))
            )
            yield min(options, key=lambda option: option[0])
