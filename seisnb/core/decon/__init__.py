"""Deconvolution: known wavelets, prediction filters, the Lp norm, and spectral balancing."""
