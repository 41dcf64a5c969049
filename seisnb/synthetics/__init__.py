"""Synthetic data, each with the truth that it was made from."""

from .convolution import Convolved, convolved_traces
from .marine import MarineLine, marine_line
from .samples import sample_path
from .wavelets import phase_wavelet, ricker

__all__ = [
    "Convolved",
    "MarineLine",
    "convolved_traces",
    "marine_line",
    "phase_wavelet",
    "ricker",
    "sample_path",
]
