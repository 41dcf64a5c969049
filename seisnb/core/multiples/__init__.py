"""Removing multiples: SRME, predictive deconvolution after multiple moveout, and the parabolic Radon transform."""
