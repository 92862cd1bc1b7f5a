"""Equations, and effects as functions of their coefficients. No data and no numba."""
