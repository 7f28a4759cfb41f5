"""Measurements of accuracy, speed and reliability. Run one with `make bench BENCH=NAME`."""
