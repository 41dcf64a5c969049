"""The before-and-after panel that serves every step, and the wavelet bench."""
