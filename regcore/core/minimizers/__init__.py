"""Iterations for the problems that no single factorization solves. Families drive them along μ."""
