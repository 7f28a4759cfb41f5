"""A backup as a file, plain or encrypted."""
