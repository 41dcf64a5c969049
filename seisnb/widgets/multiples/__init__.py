"""The pages of the multiples app."""
