"""[life_table]: a life table that is already counted."""
