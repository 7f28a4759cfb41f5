"""The names of the shipped models that the device relies on. Light: it imports nothing."""

DEFAULT_MODEL = "t2dm-gpc"
RISK_MODEL = "t2dm-risk"
"""It gives every visit its risk, and so is no choice for the `model` setting."""
