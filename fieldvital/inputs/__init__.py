"""One folder for each kind of record. `kind.py` says what a folder must offer."""
