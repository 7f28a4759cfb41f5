"""The PDF of a recording or a visit, and the patient's slip."""
