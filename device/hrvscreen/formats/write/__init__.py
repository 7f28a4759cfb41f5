"""The writers of recordings: intervals as text, and the ECG as EDF+."""
