import numpy as np
import pytest
from scipy import integrate, ndimage, special, stats

import regcore as rc
from regcore.problems.catalogue import PROBLEMS
from regcore.problems.noise import NOISES
from tests.oracles import distance


def bump(z):
    return (1 + np.cos(np.pi * z / 3)) * (abs(z) < 3)


MIDPOINT = {
    "shaw": (
        np.pi,
        lambda s, t: ((np.cos(s) + np.cos(t)) * special.spherical_jn(0, abs(np.pi * (np.sin(s) + np.sin(t))))) ** 2,
    ),
    "foxgood": (1, np.hypot),
    "gravity": (1, lambda s, t: 0.25 / np.hypot(0.25, s - t) ** 3),
    "wing": (1, lambda s, t: t / np.exp(s * t * t)),
}
GALERKIN = {
    "phillips": (lambda s, t: bump(s - t), bump, 1e-7),
    "deriv2": (lambda s, t: s * (t - 1) if s < t else t * (s - 1), lambda t: t, 1e-7),
    "ursell": (lambda s, t: 1 / (s + t + 1), None, 1e-12),
    "baart": (lambda s, t: np.exp(s * np.cos(t)), np.sin, 1e-4),
    "parallax": (lambda s, t: np.exp(-0.5 * ((s - t) / 0.014234) ** 2) / (0.014234 * np.sqrt(2 * np.pi)), None, 1e-3),
}


@pytest.mark.parametrize("name", [name for name, entry in PROBLEMS.items() if not entry.grid])
@pytest.mark.parametrize("n", [8, 9, 251])
def test_shapes_and_data(name, n):
    problem = getattr(rc.problems, name)(n)
    assert problem.A.shape == (len(problem.b), n) == (len(problem.s), len(problem.t))
    assert np.isfinite(problem.A).all()
    assert (problem.x is None) == (name in ("ursell", "parallax"))
    if problem.x is not None:
        assert distance(problem.A @ problem.x, problem.b) < 1e-14


@pytest.mark.parametrize("name", MIDPOINT)
def test_midpoint_entries(name):
    (length, kernel), problem = MIDPOINT[name], getattr(rc.problems, name)(9)
    assert distance(problem.A, length / 9 * kernel(problem.s[:, None], problem.t)) < 1e-14


@pytest.mark.filterwarnings("ignore::scipy.integrate.IntegrationWarning")
@pytest.mark.parametrize("name", GALERKIN)
def test_galerkin_entries_against_quadrature(name):
    (kernel, solution, tolerance), problem = GALERKIN[name], getattr(rc.problems, name)(9)
    hs, ht = problem.s[1] - problem.s[0], problem.t[1] - problem.t[0]
    s = problem.s[3]
    for j, t in enumerate(problem.t):
        entry = integrate.dblquad(kernel, t - ht / 2, t + ht / 2, s - hs / 2, s + hs / 2, epsabs=1e-10)[0]
        assert problem.A[3, j] == pytest.approx(entry / np.sqrt(hs * ht), abs=tolerance * np.abs(problem.A).max())
        if solution:
            assert problem.x[j] == pytest.approx(
                integrate.quad(solution, t - ht / 2, t + ht / 2)[0] / np.sqrt(ht), abs=1e-8
            )


@pytest.mark.parametrize("kappa", [1, 5])
def test_heat_of_a_constant_is_the_error_function(kappa):
    A = rc.problems.heat(2000, kappa=kappa).A
    assert A[-1].sum() == pytest.approx(special.erfc(1 / (2 * kappa)), rel=1e-6)
    assert not np.triu(A, 1).any()


def test_spikes_has_levys_density_as_kernel_and_its_spikes_in_place():
    problem = rc.problems.spikes(15)
    assert distance(problem.A, stats.levy.pdf(problem.t, scale=problem.s[:, None] ** 2 / 2)) < 1e-13
    assert problem.x.tolist() == [0, 25, 1, 1, 9, 1, 1, 5, 1, 1, 4, 1, 1, 3, 1]


@pytest.mark.parametrize(
    ("example", "transform", "tolerance"),
    [
        (1, lambda s: 1 / (s + 0.5), 1e-10),
        (2, lambda s: 1 / s - 1 / (s + 0.5), 1e-10),
        (3, lambda s: 2 / (s + 0.5) ** 3, 1e-10),
        (4, lambda s: np.exp(-2 * s) / s, 3e-3),
    ],
)
def test_i_laplace_matches_the_analytic_transform_beyond_underflow(example, transform, tolerance):
    problem = rc.problems.i_laplace(1000, example=example)
    assert distance(problem.b, transform(problem.s)) < tolerance


def test_blur_is_convolution_with_reflection():
    image = np.random.default_rng(0).random((13, 20))
    expected = ndimage.gaussian_filter(image, 1.5, mode="reflect", truncate=6)
    assert distance(rc.problems.blur(image=image, width=1.5).b, expected.ravel()) < 1e-13
    cross = ndimage.generate_binary_structure(2, 1) / 5
    expected = ndimage.convolve(image, cross, mode="reflect")
    assert distance(rc.problems.blur(image=image, psf="defocus", width=1).b, expected.ravel()) < 1e-13
    assert rc.problems.blur(image=image, blurred=True).x is None


@pytest.mark.parametrize("n", [8, 11])
def test_tomography_against_rays_sampled_finely(n):
    problem = rc.problems.tomography(n, angles=6)
    image, data = problem.x.reshape(n, n), problem.b.reshape(problem.data_shape)
    along, step = np.linspace(-n, n, 40_001, retstep=True)
    offsets = np.arange(data.shape[1])[:, None] - (data.shape[1] - 1) / 2
    for row, angle in zip(data, np.radians(range(0, 180, 30)), strict=True):
        u, v = offsets * np.cos(angle) - along * np.sin(angle), offsets * np.sin(angle) + along * np.cos(angle)
        samples = ndimage.map_coordinates(image, [(n - 1) / 2 - v, (n - 1) / 2 + u], order=0, mode="grid-constant")
        np.testing.assert_allclose(row, step * samples.sum(axis=1), atol=3e-3)


def test_noise_has_exactly_its_level():
    b = np.arange(50.0)
    assert distance(rc.add_noise(b, 1e-3, seed=0), b) == pytest.approx(1e-3)
    assert np.array_equal(rc.add_noise(b, 0), b)
    assert np.array_equal(rc.add_noise(b, 0.1, seed=2), rc.add_noise(b, 0.1, seed=2))


def test_each_kind_of_noise_has_its_norm_and_its_character():
    b = np.repeat([1.0, -10.0], 10_000)
    noises = {kind: rc.add_noise(b, 0.01, seed=0, kind=kind) - b for kind in NOISES}
    for kind, e in noises.items():
        assert np.linalg.norm(e) == pytest.approx(0.01 * np.linalg.norm(b))
        assert np.corrcoef(e[1:], e[:-1])[0, 1] == pytest.approx(0.6 if kind == "correlated" else 0, abs=0.03)
        assert e[10_000:].std() / e[:10_000].std() == pytest.approx(10 if kind == "proportional" else 1, rel=0.15)
        assert not rc.add_noise(np.zeros(5), 0.1, kind=kind).any()
    assert np.mean(np.abs(noises["outliers"]) > 10 * np.median(np.abs(noises["outliers"]))) == 0.02
    with pytest.raises(ValueError, match="Unknown kind of noise"):
        rc.add_noise(b, 0.1, kind="pink")
