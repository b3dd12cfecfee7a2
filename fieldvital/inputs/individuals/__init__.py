"""[individuals]: a row for each animal, with its birth, its fate and its parents."""
