"""Running the device: settings, the PIN, models, USB sticks and its checks."""
