"""From individual histories to counts and rates by sex and age."""
