"""Individual histories in; counts and rates by sex and age out."""
