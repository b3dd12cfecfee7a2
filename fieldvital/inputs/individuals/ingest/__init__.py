"""From a table of individuals, and the tables beside it, to validated histories. `study.py` is the way in."""
