"""The certificate checker. It imports the standard library and the problem descriptions, and nothing else.

It trusts no row of a certificate: each step is rebuilt from the problem, and the weighted sum must be the claim.
"""

from converse.checker.summation import Checked, check

__all__ = ["Checked", "check"]
