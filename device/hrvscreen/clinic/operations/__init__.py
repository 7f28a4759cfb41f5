"""What staff do to the store, shared by the daemon and the command line.

Each operation imports what is costly when it runs, since a worker does one and staff are waiting.
"""
