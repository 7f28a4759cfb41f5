"""What leaves the device for people and other programs: PDF, FHIR and tables."""
