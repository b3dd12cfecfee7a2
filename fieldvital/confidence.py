"""The confidence level of every interval, and its normal quantile."""

from statistics import NormalDist

LEVEL = 0.95

# About 1.96: a normal interval reaches this many standard errors to each side of its estimate.
Z = NormalDist().inv_cdf((1 + LEVEL) / 2)
