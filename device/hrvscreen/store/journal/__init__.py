"""The file that holds a recording's signal, and the ways to read it back."""
