import numpy as np
import pytest

from arraysynth.core.products import log_product, pole_sums
from arraysynth.core.roots import polynomial_roots


def near_the_circle(count, seed, share=1.0):
    """Spread over that share of it."""
    random = np.random.default_rng(seed)
    turns = share * (np.arange(count) + random.uniform(-0.3, 0.3, count)) / count
    return random.permutation(np.exp(2j * np.pi * turns + random.normal(0, 1 / count, count)))


@pytest.mark.parametrize(
    ("count", "share"), [(40, 1), (256, 1), (1001, 1), (1001, 0.9), (500, 0.1)]
)
def test_products_and_sums_are_those_of_the_factors(count, share):
    w, roots = near_the_circle(700, 0), near_the_circle(count, 1, share)
    for points, factors in (
        (w, w[:, None] - roots),
        (roots, roots[:, None] - roots + np.eye(count)),
    ):
        ratio = np.exp(log_product(points, roots) - np.log(factors).sum(axis=1))
        np.testing.assert_allclose(ratio, 1, atol=1e-9)
    residues = np.random.default_rng(2).standard_normal((count, 3)) + 0j
    sums = 1 / (w[:, None] - roots) @ residues
    np.testing.assert_allclose(pole_sums(w, roots, residues), sums, atol=1e-10 * np.abs(sums).max())


@pytest.mark.parametrize("count", [151, 400])
def test_roots_are_the_companion_matrix_eigenvalues(count):
    coefficients = np.random.default_rng(count).standard_normal((count, 2)) @ [1, 1j]
    apart = np.abs(polynomial_roots(coefficients)[:, None] - np.roots(coefficients[::-1]))
    assert max(apart.min(axis=0).max(), apart.min(axis=1).max()) < 1e-9
