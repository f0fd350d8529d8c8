"""Checking any stored result: a certificate, a proof, a plan, a code, or a folder of them."""

from pathlib import Path

from converse.certificate import Certificate
from pirbounds.proof_files import PROOFS, require_proof
from problems.documents import read_document
from problems.errors import InputError, shown
from problems.files import PathLike, naming


def check(path: PathLike, *, max_length: int | None = None, max_coalitions: int | None = None) -> list[str]:
    """What the file or folder establishes. Raises `CheckError` if it fails, and `InputError` if it is damaged.

    Certificates are checked with the standard library alone.
    """
    path = Path(path)
    if path.name in PROOFS:
        certificate = Certificate.load(path.with_name("certificate.json"))
        require_proof(path, certificate)
        return certificate.statements
    document = {"format": "pirbounds-capacity"} if path.is_dir() else read_document(path)
    kind = document["format"].removeprefix("pirbounds-")
    if kind == "certificate":
        with naming(path):
            certificate = Certificate(document)
        return [*certificate.statements, *(f"assuming {assumption}" for assumption in certificate.assumptions)]

    from achievability.limits import Limits
    from achievability.planning.plan import Plan
    from achievability.storage import code_from_document
    from pirbounds.dossier import SUMMARY, check_folder

    limits = Limits.of(max_length, max_coalitions)
    if kind == "capacity" and (path.is_dir() or path.name == SUMMARY):
        return check_folder(path if path.is_dir() else path.parent, limits)
    with naming(path):
        if kind == "plan":
            plan = Plan.from_document(document)
            error = "vanishing" if plan.vanishing_error else "zero"
            return [f"({plan.instance}): a feasible plan of rate {plan.rate}, for {error} error"]
        if kind == "code":
            code = code_from_document(document, limits)
            error = "vanishing" if code.vanishing_error else "zero"
            return [f"({code.problem}): a private, decodable code of rate {code.rate} with {error} error"]
        raise InputError(f"a file of format {shown(document['format'])} cannot be checked on its own")
