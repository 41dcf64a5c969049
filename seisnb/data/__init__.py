"""Gathers, grids, picks, parameter declarations and errors: what every other layer shares."""
