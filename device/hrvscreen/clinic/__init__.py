"""What staff do: check people in, triage, follow up, correct, erase, back up and restore."""
