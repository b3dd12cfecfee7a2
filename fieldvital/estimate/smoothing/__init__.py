"""Survival smoothed by parametric mortality curves."""
