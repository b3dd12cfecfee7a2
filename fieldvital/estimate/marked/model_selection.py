"""The support that the data give to each of several models."""

import numpy as np
import pandas as pd

# A goodness-of-fit test whose p is below this counts as evidence against the model.
SIGNIFICANCE_LEVEL = 0.05


def akaike_weights(delta_aicc: pd.Series) -> pd.Series:
    """Return each model's Akaike weight, or share of the support: exp(-Δ / 2) over the sum of these.

    Parameters
    ----------
    delta_aicc
        Each model's AICc less the lowest, Δ. A model whose Δ is NaN has no weight, and takes none from the others.

    Examples
    --------
    >>> akaike_weights(pd.Series([0.0, 2 * np.log(3), np.nan])).round(2).tolist()
    [0.75, 0.25, nan]
    """
    support = np.exp(-delta_aicc / 2)
    return support / support.sum()
