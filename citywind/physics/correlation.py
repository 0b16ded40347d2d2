"""The straight lines of measure-correlate-predict (Best et al., 2008, part 1, section 6.2)."""

import numpy as np


def linear_regression(reference: np.ndarray, site: np.ndarray) -> tuple[float, float]:
    """Slope and offset of the least-squares line from reference speeds to site speeds."""
    slope = np.cov(reference, site, bias=True)[0, 1] / reference.var()
    return float(slope), float(site.mean() - slope * reference.mean())


def variance_ratio(reference: np.ndarray, site: np.ndarray) -> tuple[float, float]:
    """Slope and offset of the line that keeps the site's mean and variance, and so its energy."""
    slope = site.std() / reference.std()
    return float(slope), float(site.mean() - slope * reference.mean())
