"""Predicate tables, scoring kernels and optimisers. Knows nothing of parsing."""
