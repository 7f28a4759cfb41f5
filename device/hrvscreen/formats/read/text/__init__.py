"""Recordings and tables in text, as people and their programs save them.

pandas is not used, because it would add 44 MB to the device.
"""
