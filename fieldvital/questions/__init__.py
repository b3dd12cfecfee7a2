"""One folder for each question that [analysis] can ask. `question.py` says what a folder must offer."""
