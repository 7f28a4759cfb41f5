"""One class for each screen: what it shows, and where each tap leads. Shared kinds are here."""
