"""Finding the permutations that map a problem to itself."""

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator
from itertools import combinations, islice

from exactlp.budget import Budget
from problems.permutations import Permutation, action, members, orbit

Fact = frozenset[tuple[int, Hashable]]  # labelled sets of points, as masks

_ATTEMPTS = 1000  # candidates tried for each point and image; giving up loses speed, never soundness


def find_symmetries(count: int, facts: Iterable[Fact], budget: Budget) -> list[Permutation]:
    """Generators of the permutations of `count` points that map the set of facts to itself.

    Candidates are the automorphisms of a complete graph whose colours say how each pair of points occurs.
    """
    known = set(facts)
    colours = _pair_colours(count, known)

    def is_symmetry(permutation: Permutation) -> bool:
        budget.check()
        move = action(permutation)
        return all(frozenset((move(mask), label) for mask, label in fact) in known for fact in known)

    found: list[Permutation] = []
    for point in reversed(range(count)):  # climb the chain of stabilisers
        for image in range(point + 1, count):
            reached = orbit([point], [permutation.__getitem__ for permutation in found])
            if image not in reached and sorted(colours[point]) == sorted(colours[image]):
                candidates = islice(_candidates(colours, point, image), _ATTEMPTS)
                found += islice(filter(is_symmetry, candidates), 1)
    return found


def _pair_colours(count: int, facts: set[Fact]) -> list[list[int]]:
    tallies = [[Counter[int]() for _ in range(count)] for _ in range(count)]
    kinds: dict[Hashable, int] = {}
    for fact in facts:
        shape = frozenset(Counter((mask.bit_count(), label) for mask, label in fact).items())
        for mask, label in fact:
            kind, points = kinds.setdefault((shape, mask.bit_count(), label), len(kinds)), members(mask)
            for i in points:
                for j in points:
                    tallies[i][j][kind] += 1
    names: dict[Hashable, int] = {}
    return [[names.setdefault(frozenset(tally.items()), len(names)) for tally in row] for row in tallies]


def _candidates(colours: list[list[int]], point: int, image: int) -> Iterator[Permutation]:
    """Colour-preserving permutations that fix all points before `point` and send it to `image`."""
    count = len(colours)
    yield tuple({point: image, image: point}.get(i, i) for i in range(count))
    import networkx
    from networkx.algorithms.isomorphism import GraphMatcher

    def graph(marked: int) -> "networkx.Graph[int]":
        result: networkx.Graph[int] = networkx.Graph()
        pinned = [*range(point), marked]
        for i, row in enumerate(colours):
            result.add_node(i, colour=(row[i], sorted(row), [(i == p, row[p]) for p in pinned]))
        result.add_edges_from((i, j, {"colour": colours[i][j]}) for i, j in combinations(range(count), 2))
        return result

    for mapping in GraphMatcher(graph(point), graph(image), dict.__eq__, dict.__eq__).isomorphisms_iter():
        yield tuple(mapping[i] for i in range(count))
