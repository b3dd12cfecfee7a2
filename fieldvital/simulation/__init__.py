"""Simulated studies with a known truth. They test the estimators, and so import none."""
