"""A record or a visit as a FHIR R4 bundle."""
