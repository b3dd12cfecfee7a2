"""The answer in plain words, shared by the page, the workbook and the terminal."""
