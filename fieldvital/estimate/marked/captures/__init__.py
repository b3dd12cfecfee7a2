"""Apparent survival from capture histories."""
