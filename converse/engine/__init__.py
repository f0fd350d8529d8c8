"""The general entropy LP: a model of polymatroids, its reduction by closure and orbits, and its exact solution."""
