"""The output folder and the files in it, other than the page."""
