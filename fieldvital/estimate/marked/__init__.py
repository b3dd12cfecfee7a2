"""Survival from captures, nest visits, collars and band recoveries."""
