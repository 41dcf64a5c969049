"""Velocity and mute files, as other programs and spreadsheets keep them."""
