"""Seismic files, pick files and projects on disk."""
