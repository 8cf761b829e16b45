"""Agreement with a peer, where the bench extra is installed."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import stepstress_nb as ss
from benchmarks import peer
from tests import oracles

pytest.importorskip("surpyval", reason='needs the bench extra: make test EXTRAS="test,bench"')


@pytest.mark.filterwarnings("ignore::RuntimeWarning")  # from the peer's trial steps
@pytest.mark.parametrize("family", ["exponential", "weibull", "lognormal", "loglogistic"])
@pytest.mark.parametrize("seed", range(4))
def test_fits_agree_with_fit_tvc_on_random_plans(family, seed):
    rng = np.random.default_rng(seed)
    sample = oracles.random_model(family, rng, steps=2 + seed).simulate(60, rng)
    ours = ss.fit(sample, family, relation="log-linear")
    theirs = peer.fitter(family).fit_tvc(**peer.intervals(sample))
    assert ours.loglik == pytest.approx(-theirs.neg_ll(), abs=1e-5)
    assert ours.params["slope"] == pytest.approx(-theirs.params[-1], abs=1e-3)
    assert_allclose(ours.covariance["slope"]["slope"], theirs.covariance()[-1, -1], rtol=5e-3)
    times = np.array([2.0, 10.0, 30.0])
    assert_allclose(ours.model.at(stress=-1).sf(times), theirs.sf(times, [-1.0]), atol=1e-3)
