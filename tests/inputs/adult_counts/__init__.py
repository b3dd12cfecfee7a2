"""A trivial kind of input, written by the steps in docs/contributing.md. A test adds it to a copy of the package."""
