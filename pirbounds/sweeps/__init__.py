"""Sweeps over ranges of two-level instances, stored as they arrive."""
