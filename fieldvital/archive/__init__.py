"""Estimating again as records accrue, and the history of those runs.

An update that finds nothing new must be quick. So `updating`, and the modules that it imports at once, load no
numerical library.
"""
