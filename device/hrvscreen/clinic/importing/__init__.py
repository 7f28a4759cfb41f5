"""Importing a clinic's own register: its words, its file, and adding its people."""
