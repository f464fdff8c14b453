"""Formulas as people type them. They are read into a tree, which is only ever evaluated as arithmetic on arrays."""
