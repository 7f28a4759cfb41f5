"""What survives kills, a day of running, and the arm64 bundle."""
