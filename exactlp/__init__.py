"""Rational linear programs, solved exactly: floats propose and exact arithmetic decides.

The only package that calls solvers. It serves `converse` and `achievability`, and is not public API.
"""
