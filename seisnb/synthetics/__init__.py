"""Synthetic data, each with the truth that it was made from."""

from .marine import MarineLine, marine_line
from .samples import sample_path
from .wavelets import ricker

__all__ = ["MarineLine", "marine_line", "ricker", "sample_path"]
