"""The readable proofs in a folder, which must be those that its certificate gives."""

from pathlib import Path

from converse.certificate import Certificate
from problems.errors import CheckError
from problems.files import read_text

PROOFS = {"proof.txt": "text", "proof.tex": "latex"}


def require_proof(path: Path, certificate: Certificate) -> None:
    if read_text(path).split() != certificate.proof(PROOFS[path.name]).split():
        raise CheckError(f"{path.name} is not the proof that certificate.json gives")
