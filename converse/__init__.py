"""Upper bounds on rate: entropy LPs with exact certificates.

Names load on first use, so that `converse.checker` needs the standard library only.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from converse.bounds import Bound, bound
    from converse.certificate import Certificate
    from converse.cvxpy_model import to_cvxpy
    from converse.entropy_lp import Polymatroid
    from converse.export import to_pd
    from converse.optimum import Optimum, Range, minimise, sensitivity
    from converse.prover import Verdict, prove
    from converse.tradeoff import Hull, hull

__all__ = [
    "Bound",
    "Certificate",
    "Hull",
    "Optimum",
    "Polymatroid",
    "Range",
    "Verdict",
    "bound",
    "hull",
    "minimise",
    "prove",
    "sensitivity",
    "to_cvxpy",
    "to_pd",
]

_HOMES = {
    "Bound": "bounds",
    "Certificate": "certificate",
    "Hull": "tradeoff",
    "Optimum": "optimum",
    "Polymatroid": "entropy_lp",
    "Range": "optimum",
    "Verdict": "prover",
    "bound": "bounds",
    "hull": "tradeoff",
    "minimise": "optimum",
    "prove": "prover",
    "sensitivity": "optimum",
    "to_cvxpy": "cvxpy_model",
    "to_pd": "export",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'converse' has no attribute {name!r}")
    return getattr(import_module(f"converse.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
