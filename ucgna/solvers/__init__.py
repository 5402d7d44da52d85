"""Solvers behind two small interfaces: mixed-integer (and linear), and conic."""
