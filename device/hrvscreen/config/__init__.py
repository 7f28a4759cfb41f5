"""How the device is set up: its settings, limits, norms, paths, clock and PIN."""
