"""Kernel density estimates and their bandwidth selectors."""
