"""What is asked: PIR instances, entropy problems, their parsers and the paper's closed forms."""

from problems.catalogue import example, examples, figure_instances, paper_instances, standard_grid
from problems.entropy import EntropyProblem
from problems.errors import CheckError, InputError, LimitError
from problems.expressions import H, I, variables
from problems.formulas import closed_forms, symbolic_forms
from problems.instance import Instance, Level
from problems.loading import parse
from problems.pattern import Pattern, Problem
from problems.pdfile import read_pd
from problems.privacy import Requirement

__all__ = [
    "CheckError",
    "EntropyProblem",
    "H",
    "I",
    "InputError",
    "Instance",
    "Level",
    "LimitError",
    "Pattern",
    "Problem",
    "Requirement",
    "closed_forms",
    "example",
    "examples",
    "figure_instances",
    "paper_instances",
    "parse",
    "read_pd",
    "standard_grid",
    "symbolic_forms",
    "variables",
]
