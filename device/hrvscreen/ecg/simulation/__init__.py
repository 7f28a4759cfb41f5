"""Simulated ECG, for demonstrations and tests: waveforms, arrhythmias and reflexes."""
