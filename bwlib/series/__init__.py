"""Estimates that are series of functions. Equation numbers are those of the expansions thesis."""
