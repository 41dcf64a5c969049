"""The numerics: plain functions from gathers to new gathers, with no screen and no files."""
