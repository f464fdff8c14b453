"""What a user of a release may have written. `python -m tests.release.record` stores what that release gives."""

import json
from pathlib import Path

import numpy as np

import regcore as rc
from regcore import plots
from regcore.ui.reports.page import Page

FOLDER = Path(__file__).parent
RELEASES = sorted(path for path in FOLDER.iterdir() if (path / "record.json").exists())

LIFETIME = (
    "max(rc.invert_curve(s, lifetime, 'exponential', response=response, points=60, nonnegative=True, mu=0.003).peaks, "
    "key=lambda peak: peak.area).position"
)
CALLS = [
    "rc.solve(A, b)",
    "rc.solve(A, b, L, mu=0.3)",
    "rc.solve(A, b, L, k=6)",
    # Damping lets in components at the level of rounding errors, unless a sketch has left them out.
    "rc.solve(A, b, L, filter='damped', mu=0.3, method='rsvd', samples=15)",
    "rc.solve(A, b, L, filter='truncated', rule='gcv')",
    "rc.solve(A, b, L, rule='discrepancy', noise_norm=0.04)",
    "rc.solve(A, b - 3, L, mu=0.3, nonnegative=True)",
    "rc.solve(A, b, L, method='rgsvd', samples=9, augment='null', power_iterations=1, seed=4)",
    "rc.solve(A, b, L, method='rgsvd', samples=6, augment=np.ones((60, 1)), mu=0.1)",
    "rc.factorize(A, rc.sobolev(60, 2, length=0.2), method='rsvd', samples=7).solve(b)",
    "rc.factorize(A, rc.derivative(60, 1, boundary='periodic'), method='cgsvd').solve(b)",
    "rc.solve((p := rc.problems.gravity(700, matrix_free=True)).A, rc.add_noise(p.b, 1e-3, seed=2))",
    "rc.solve((p := rc.problems.blur(16, psf='defocus')).A, p.b, rc.laplacian(p.image_shape), mu=0.1)",
    "rc.solve((p := rc.problems.tomography(12, angles=9, span=120)).A, p.b, rc.gradient(p.image_shape), mu=1)",
    *(f"rc.solve(A, b, L, rule={rule!r})" for rule in ("robust-gcv", "gcv", "lcurve", "quasi-optimality", "ncp")),
    "rc.invert(A, b, sigma=0.005, baseline=True)",
    "rc.invert_curve(s, decay, 'exponential', points=40, t_min=0.01, t_max=5, order=1)",
    "rc.invert_curve(s, decay, 'exponential', nonnegative=True, mu=0.02)",
    "rc.invert_curve(s, decay, 'debye', baseline=True, mu=0.1)",
    "rc.invert_curve(s, decay, 'gaussian', width=0.1, mu=0.1)",
    "rc.invert_curve(s, decay, 'integral')",
    "rc.gsvd(A, L).c",
    "rc.rsvd(A, 8, power_iterations=1, seed=3).S",
    "rc.read('decay.csv', variable=None, decimal='.')",
    *(f"rc.problems.{name}(24).b" for name in ("shaw", "foxgood", "heat", "phillips", "i_laplace", "baart")),
    *(f"rc.problems.{name}(24).b" for name in ("deriv2", "wing", "spikes", "ursell", "parallax")),
    # Iterative solvers get their parameter by hand, since a rule's pick follows the iteration.
    "rc.solve(A, steps, rc.derivative(60, 1), norm=1, mu=0.1)",
    "rc.solve(A, steps, norm=1, nonnegative=True, mu=0.1)",
    "rc.solve(A, steps, rc.derivative(60, 1), norm=1, nonnegative=True, mu=0.1)",
    "rc.solve(photo.A, blurred, G, norm=1, mu=0.05)",
    "rc.solve(photo.A, blurred - 0.2, G, norm=1, nonnegative=True, mu=0.05)",
    "rc.solve(A, b, L, method='krylov', mu=0.3)",
    "rc.solve(scan.A, rays, G, method='krylov', mu=1)",
    "rc.solve(A, b, L, filter='cgls', k=4)",
    "rc.solve(A, b, filter='cgls', k=5, method='krylov')",
    "rc.solve(A, b, L, rule='gml')",
    *(f"rc.add_noise(b, 0.1, seed=5, kind={kind!r}) - b" for kind in ("correlated", "proportional", "outliers")),
    "rc.invert(A, steps, rc.derivative(60, 1), norm=1, baseline=True, mu=0.1)",
    "rc.invert(A, b, L).noise",
    "rc.invert_curve(s, 1 - decay, 'saturation-recovery', points=40, mu=0.1)",
    "rc.invert_curve(s, 1 - 1.8 * decay, 'inversion-recovery', points=40, nonnegative=True, mu=0.1)",
    "rc.invert_curve(s, squared, 'correlation', points=40, nonnegative=True, mu=0.1)",
    "rc.invert_curve(f, Z, 'impedance', points=40, nonnegative=True, mu=0.01)",
    "rc.invert_curve(f, moduli, 'maxwell', points=40, mu=0.01)",
    "rc.invert_curve(s, decay, 'convolution', response=response, points=60, mu=0.1)",
    LIFETIME,
    "rc.invert_curve(s, decay * np.exp(0.5j), 'exponential', points=40, mu=0.1)",
    "rc.invert_curve(s, counts, 'exponential', sigma='poisson', points=40, mu=0.01)",
    "rc.invert_curve(s, spiked, 'exponential', robust=True, s_range=(0.1, 2.5), points=40, mu=0.1)",
    "rc.invert_curve(delays, two, 'exponential', points=60, nonnegative=True, mu=0.001).peaks",
    "rc.problems.formula(24, 'exp(-s t)').b",
    "rc.problems.formula(24, '(t < s) / sqrt(s - t)', x='t sin(2pi t)^2', s=(0, 2), t=(0, 2)).b",
    # People read these in two ways, and a release keeps its reading.
    *(f"rc.problems.formula(24, {text!r}).b" for text in ("e^-s t", "e^-2(s-t)", "cos(s)/2 t", "sin 2t + s/2pi")),
    "rc.problems.formula(24, 'if(t < s, besselj(0, s t), erfc(|s - t|))').b",
    "rc.invert_curve(s, decay, 'exp(-t s^2)', t_min=0.1, t_max=100, points=40, mu=0.1)",
    "rc.invert_curve(s, decay, 'exp(-s t)', t_min=0.1, t_max=20, spacing='linear', points=40, mu=0.1)",
    "rc.invert_curve(s, 1 - decay, 't < s', points=40, mu=0.1)",
    "rc.invert_curve(s, decay + 0.05 * s, 'exponential', drift=True, points=40, mu=0.1)",
    "rc.invert_curve(s + 2, decay, 'exponential', origin=2, points=40, mu=0.1)",
    "rc.invert_curve(s, abs(decay), 'exponential', magnitude=True, points=40, mu=0.1)",
    "rc.invert_curve(s, lifetime, 'exponential', response=response, shift=0.01, points=40, mu=0.1)",
    "rc.solve(A, b, L, x0=np.linspace(0, 1, 60) ** 2, mu=3)",
    "rc.solve(A, b, 3 * L, rule='guarded-gcv')",
    "rc.solve(shaken.A, shaken.b, rc.gradient(shaken.image_shape), method='csvd', mu=0.1)",
    "rc.problems.blur(image=shaken.b.reshape(shaken.data_shape), psf=streak, blurred=True).A @ shaken.x",
    "rc.gradient((4, 5, 3)) @ np.arange(60.0) ** 2",
    "len(rc.explore(A, b, L, x=None).title)",
]
COMMANDS = [
    "--matrix A.csv --data b.csv --order 2",
    "--matrix A.csv --data b.csv --penalty L.csv --exact b.csv --k 5",
    "--matrix A.csv --data b.csv --method rgsvd --samples 9 --augment null --order 1 --power-iterations 1 --seed 2",
    "--matrix A.csv --data b.csv --rule discrepancy --noise-norm 0.04 --filter truncated",
    "--data decay.csv --kernel exponential --nonnegative --mu 0.02 --points 50 --t-min 0.01 --t-max 5",
    "--data decay.csv --columns 1 2 --decimal . --kernel gaussian --width 0.1 --baseline --mu 0.1",
    "--matrix A.csv --data steps.csv --order 1 --norm 1 --mu 0.1",
    "--matrix A.csv --data b.csv --order 2 --filter cgls --k 4",
    "--matrix A.csv --data b.csv --order 2 --rule gml",
    "--data cell.csv --columns f real --imaginary imaginary --kernel impedance --points 40 --mu 0.01",
    "--data decay.csv --kernel convolution --response response.csv --points 60 --mu 0.1",
    "--data counts.csv --kernel exponential --poisson --points 40 --mu 0.01",
    "--data spiked.csv --kernel exponential --robust --range 0.1 2.5 --points 40 --mu 0.1",
    "--data dated.csv --dates day-first --kernel integral --points 30 --mu 1",
    "--data series.csv --each --kernel exponential --nonnegative --points 60 --mu 0.001",
    "--data decay.csv counts.csv --kernel exponential --points 40 --mu 0.1",
    "--data decay.csv --kernel exp(-s*t) --t-min 0.1 --t-max 20 --spacing logarithmic --points 40 --mu 0.1",
    "--data decay.csv --kernel exponential --drift --origin 0.1 --points 40 --mu 0.1",
]
PEAK_COMMANDS = [
    "--data series.csv --columns 1 3 --kernel exponential --nonnegative --points 60 --mu 0.001",
    "--data series.csv --each --kernel exponential --nonnegative --points 60 --mu 0.001",
]
DRAWN_LINK = "?problem=phillips&n=80&x=0_1_0.5_-0.25_0&noise=0.001&methods=cgsvd,rgsvd&l=14&augment=degree2"
FORMULA_LINK = (
    "?problem=formula&kernel=1/(w%2B(s-t)%5E2)&value=0.05&x_formula=cos(pi+t)&s_range=-1+to+1&t_range=0+to+pi/2"
    "&n=60&noise=0.001&l=12"
)
LINKS = [
    "",
    "?problem=heat&kappa=2&n=200&L=d1&noise=0.01&draw=3&l=12&sketch=2&power=1",
    "?problem=gravity&example=3&depth=0.5&n=150&methods=csvd,rsvd&rule=lcurve&view=details",
    "?problem=i_laplace&example=2&n=200",
    "?n=200&filter=truncated&k=6&augment=1",
    "?problem=phillips&n=200&L=sobolev&filter=damped&mu=0.5",
    "?problem=parallax&n=100&rule=gcv",
    "compare?problem=deriv2&example=2&n=120&study=methods&trials=20",
    "paper?table=gravity&scope=quick",
    "learn?lesson=filtering&filter=truncated&mu=0.1",
    "images?psf=defocus&width=3.0&side=64&L=laplacian&noise=0.02&l=25&methods=rsvd",
    "images?problem=tomography&grid=16&angles=20&span=120&rule=gcv&methods=rgsvd&l=50",
    "your_data?kernel=debye&mu=3&order=1&points=80&baseline=1",
    "your_data?input=matrices&order=2&rule=gcv&method=cgsvd",
    DRAWN_LINK,
    "?n=80&x=ramp&noise_kind=proportional&methods=csvd&rule=gml&view=inside&i=4&t=30"
    "&pins=rgsvd;n:80;l:5;x:step;augment:shape,cgsvd;n:60;L:d1;noise:0.01;x:0_1_0,nonnegative;n:60;nonnegative:1;mu:0.1",
    "?problem=gravity&n=60&x=step&L=d1&noise=0.001&norm=1&mu=0.1",
    "?problem=heat&n=60&x=spikes&L=identity&noise=0.001&nonnegative=1&mu=0.001",
    "?problem=deriv2&n=60&x=oscillation&L=identity&methods=krylov&filter=cgls&k=5",
    "learn?lesson=stopping-early&steps=7",
    "learn?lesson=beliefs&truth=spikes",
    "images?problem=tomography&grid=16&angles=12&methods=norm1&nonnegative=1&mu=0.5&mu1=0.3&row=50",
    "your_data?kernel=impedance&points=50&mu=0.01&s_min=0.1&s_max=20000&area_from=0.01&area_to=1",
    "your_data?kernel=convolution&points=60&norm=1&order=1&robust=1&mu=0.05",
    FORMULA_LINK,
    "?problem=matrix&L=d1&noise=0.01&l=20",
    "learn?lesson=your-kernel&kernel=exp(-abs(s-t))",
    "images?psf=shake&length=5.0&angle=45.0&side=64&methods=rsvd&l=25&mu=0.1",
    "your_data?kernel=formula&formula=exp(-a+t+s%5E2)&value=2&t_min=0.5&t_max=500&points=50&mu=0.01",
    "your_data?drift=1&origin=0.002&points=50&mu=0.01",
]
SCRIPT_LINKS = [LINKS[1], DRAWN_LINK, FORMULA_LINK]
DOWNLOADS = {DRAWN_LINK: "CSV", LINKS[7]: "Table as CSV", LINKS[8]: "Table as CSV"}
"""The button of a page's CSV."""


def recorded(release):
    record = json.loads((release / "record.json").read_text(encoding="utf-8"))
    if script := record.pop("script", None):
        # The first release has a single one.
        record["scripts"] = {script["link"]: script["text"]}
    return record


def _curves(s):
    """Measurements with white noise, whose peaks are beyond doubt."""
    delays, f = np.geomspace(1e-3, 3, 80), np.geomspace(1e3, 1e-2, 41)
    arcs = 8 / (1 + 2j * np.pi * f * 5e-3) + 20 / (1 + 2j * np.pi * f * 0.3)
    ripple = 1 + 2e-3 * np.random.RandomState(0).standard_normal((len(f), 2)) @ [1, 1j]
    fine = np.linspace(0, 0.6, 601)
    bell = np.exp(-0.5 * ((fine - 0.3) / 0.06) ** 2)
    lifetime = (s[:, None] > fine) * np.exp((fine - s[:, None]) / 0.5) @ bell / bell.sum()
    clean = {
        "one": np.exp(-delays / 0.1),
        "two": 0.6 * np.exp(-delays / 0.02) + 0.4 * np.exp(-delays / 0.5),
        "squared": 0.9 * np.exp(-s / 0.8) ** 2,
    }
    curves = {name: rc.add_noise(values, 1e-3, seed=2) for name, values in clean.items()}
    curves["lifetime"] = rc.add_noise(lifetime, 1e-2, seed=2)
    curves |= {"delays": delays, "f": f, "Z": (5 + arcs) * ripple, "moduli": (28 - arcs) * ripple}
    # RandomState's streams are frozen, which those of NumPy's newer generators are not.
    counts = np.random.RandomState(0).poisson(50 + 5000 * np.exp(-s / 0.4))
    return curves | {"counts": counts, "response": np.c_[fine, bell][::10]}


def inputs():
    """The names that `CALLS` use. The files of `COMMANDS` go into the current folder."""
    problem, L, s = rc.problems.gravity(60), rc.derivative(60, 2), np.linspace(0, 3, 80)
    b, decay = rc.add_noise(problem.b, 1e-3, seed=0), rc.add_noise(np.exp(-s / 0.4), 1e-2, seed=1)
    steps = rc.add_noise(problem.A @ np.repeat([0.0, 2, 1, 0], 15), 1e-3, seed=0)
    spiked, curves = decay + 0.2 * (np.arange(80) == 30), _curves(s)
    tables = {"A": problem.A, "b": b, "L": L.toarray(), "steps": steps, "response": curves["response"]}
    tables |= {"decay": np.c_[s, decay], "spiked": np.c_[s, spiked], "counts": np.c_[s, curves["counts"]]}
    for name, values in tables.items():
        np.savetxt(f"{name}.csv", values, delimiter=",")
    for name, header, values in (
        ("cell", "f,real,imaginary", np.c_[curves["f"], curves["Z"].real, curves["Z"].imag]),
        ("series", "time (ms),one (V),two (V)", np.c_[curves["delays"], curves["one"], curves["two"]]),
    ):
        np.savetxt(f"{name}.csv", values, delimiter=",", header=header, comments="")
    dated = [f"{1 + i % 12:02}/{1 + i // 12:02}/2025,{value}\n" for i, value in enumerate(decay[:48])]
    Path("dated.csv").write_text("".join(dated), encoding="utf-8")
    photo, scan = rc.problems.blur(16, width=0.6), rc.problems.tomography(16, angles=30)
    images = {"photo": photo, "scan": scan, "G": rc.gradient((16, 16))}
    images |= {"streak": (streak := np.tri(3)), "shaken": rc.problems.blur(12, psf=streak)}
    images |= {"blurred": rc.add_noise(photo.b, 1e-2, seed=0), "rays": rc.add_noise(scan.b, 1e-2, seed=0)}
    names = {"rc": rc, "np": np, "A": problem.A, "b": b, "L": L, "s": s, "decay": decay}
    return names | {"steps": steps, "spiked": spiked} | curves | images


def public():
    found = {"rc.Factorization.solve": rc.Factorization.solve, "page.save": Page.save, "page.show": Page.show}
    for prefix, module in (("rc", rc), ("rc.problems", rc.problems), ("plots", plots)):
        found |= {f"{prefix}.{name}": getattr(module, name) for name in module.__all__}
    return found
