"""Upper bounds on rate: entropy LPs with exact certificates.

Names load on first use, so that `converse.checker` needs the standard library only.
"""

from typing import TYPE_CHECKING

from problems.exports import lazy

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

__getattr__, __dir__ = lazy(__name__, _HOMES)
