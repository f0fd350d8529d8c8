#!/usr/bin/env python3
"""The same as `pirbounds code`; run it with the environment's Python, such as .venv/bin/python."""

import sys

from pirbounds.cli import run

if __name__ == "__main__":
    sys.argv.insert(1, "code")
    run()
