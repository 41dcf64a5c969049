"""What the widgets show and change. Nothing here knows a figure, so a script can do all that the mouse does."""
