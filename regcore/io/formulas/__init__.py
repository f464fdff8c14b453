"""This package parses typed formulas into trees, which are only ever evaluated as arithmetic on arrays."""
