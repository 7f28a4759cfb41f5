"""A visit: who it is, the questions, the readings, the action and the slip."""
