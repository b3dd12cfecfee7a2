"""The text of a column, read as dates or numbers."""
