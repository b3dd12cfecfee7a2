"""[recoveries]: bands recovered from dead birds."""
