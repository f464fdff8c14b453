"""How far a number may lie from its record, as a fraction of the largest in its list.

A case that needs more than the default names each curve that does. test_tolerances.py shows that each such tolerance
covers its cause, and still notices a real change.
"""

from tests.release.cases import LIFETIME

DEFAULT = 1e-5
"""Rounding moves no other number by more than 3e-7, over five OpenBLAS kernels and with A perturbed by ε."""

# Beyond the rank of A, rounding decides how RGSVD's basis is completed, and so which vectors L sees. The figures are
# the largest distance from the first record, over five kernels and 300 perturbations of A by ε. Another seed of the
# sketch moves x no further, so only links with a smaller l pin the seed.
ROUNDING = {
    "": {"RGSVD": 3e-5},  # 6.7e-6
    "?problem=i_laplace&example=2&n=200": {"RGSVD": 2e-4},  # 5.9e-5
    "?problem=parallax&n=100&rule=gcv": {"RGSVD": 2e-4},  # 3.1e-5
}

# ADMM stops about 2e-3 above the least objective, where x is about 1% from the minimizer. Another iteration may stop
# as far off on the other side. These calls are within 4.4e-3 of the minimizer in x, and 3.2e-3 in ρ and η.
ADMM = {"objective": 4e-3, "x": 2e-2, "rho": 1e-2, "eta": 1e-2}
STOPPING = {
    "rc.solve(photo.A, blurred, G, norm=1, mu=0.05)": ADMM,
    "rc.solve(photo.A, blurred - 0.2, G, norm=1, nonnegative=True, mu=0.05)": ADMM,
    # The cells are μ and the error. An error of 7% magnifies a change in x, and is 3.4% from the minimizer's.
    "images?problem=tomography&grid=16&angles=12&methods=norm1&nonnegative=1&mu=0.5&mu1=0.3&row=50": {
        "Total variation, x ≥ 0": (DEFAULT, 0.1),
        "Total variation, x ≥ 0: profile": ADMM["x"],
    },
    # Krylov stops when its last steps move x by 1e-6, or by 5e-4 on an image. That leaves the image's x five times as
    # far from the exact one, so x gets twenty times the threshold. Its ρ and η are within 6e-5.
    "rc.solve(A, b, L, method='krylov', mu=0.3)": {"x": 2e-5},
    "rc.solve(scan.A, rays, G, method='krylov', mu=1)": {"x": 1e-2, "rho": 1e-3, "eta": 1e-3},
}

# The data cannot tell this response from one that is shifted by 1e-3, which moves the lifetime by up to 0.5%.
ALIGNMENT = {LIFETIME: {"values": 1e-2}}

LOOSENED = ROUNDING | STOPPING | ALIGNMENT
