"""The front door: comparisons of both bounds, sweeps, tables and plots. Names load on first use."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pirbounds.checking import check
    from pirbounds.comparison import Options, compare
    from pirbounds.results import Comparison
    from pirbounds.sweeps.running import sweep
    from pirbounds.sweeps.store import read_sweep
    from pirbounds.tables import Table

__version__ = "0.1.0"
__all__ = ["Comparison", "Options", "Table", "check", "compare", "read_sweep", "sweep"]

_HOMES = {
    "Comparison": "results",
    "Options": "comparison",
    "Table": "tables",
    "check": "checking",
    "compare": "comparison",
    "read_sweep": "sweeps.store",
    "sweep": "sweeps.running",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'pirbounds' has no attribute {name!r}")
    return getattr(import_module(f"pirbounds.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
