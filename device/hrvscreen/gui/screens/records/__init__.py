"""The stored people and visits: search, the follow-up lists, history and diagnosis."""
