"""Survival of the sex that disperses."""
