"""How often the default fit's 90% limits hold the true flood, in synthetic records."""

import contextlib
import sys
import warnings

import numpy as np
from scipy import stats

from geohydro import GeohydroError, GeohydroWarning
from geohydro.records import fit_frequency

YEARS = np.array([2, 10, 100])

if __name__ == "__main__":
    warnings.simplefilter("ignore", GeohydroWarning)
    record_yr = int(sys.argv[1])
    for skew in (-0.5, 0, 0.5):
        parent = stats.pearson3(skew, 3, 0.25)
        samples = 10 ** parent.rvs((1000, record_yr), random_state=np.random.default_rng(1))
        found = []
        for peaks in samples:
            with contextlib.suppress(GeohydroError):  # a fit that does not settle is refused
                found.append(fit_frequency(peaks).confidence_limits(YEARS))
        limits = np.array(found)
        floods = 10 ** parent.isf(1 / YEARS)
        held = np.mean((limits[:, 0] < floods) & (floods < limits[:, 1]), axis=0)
        shares = (f"{years} years {share:.1%}" for years, share in zip(YEARS, held, strict=True))
        print(f"skew {skew}, {len(found)} fits:", *shares)
