"""Births set against the time of their parents: seasons, mothers, fathers, and parents who were not watched."""
