"""From the tables of a study of individuals to validated histories."""
