"""Flows: steps in order, their TOML form, and running them on a line."""
