"""Processor time, memory and response time."""
