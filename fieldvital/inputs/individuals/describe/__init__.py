"""The report's sections and methods text for a study of individuals."""
