"""Controls and forms that several widgets share."""
