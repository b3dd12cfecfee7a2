"""Counts by age class in; a life table and the rates of a matrix out."""
