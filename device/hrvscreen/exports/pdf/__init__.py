"""The PDF of a recording or a visit, with the referral page and the patient's slip."""
