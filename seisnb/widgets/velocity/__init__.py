"""The velocity picker and its parts."""
