"""SIMULATED inspections drawn from the priors of coastal-site, with no code of bayescorr's own."""

import numpy as np
from scipy import stats
from scipy.special import erfc

SLICES = [(0, 10), (10, 20), (20, 30), (30, 45), (45, 60)]
# (x, test area, age): cores with positions and in test areas, at two ages.
CORES = [(1, "", 20), (6, "", 20), (3, "", 40), (5, "", 40), (8.5, "", 40), ("", "A", 40), ("", "A", 40), ("", "B", 20)]
COVERS = [(x, "") for x in np.arange(0.5, 10, 0.6).round(1)] + [("", area) for area in "AB" for _ in range(10)]


def lognormal(mean, cov, z):
    variance = np.log1p(cov**2)
    return mean * np.exp(np.sqrt(variance) * z - variance / 2)


def draw_truth(rng):
    priors = {
        "cover_mean": (45, 0.2),
        "cover_sd": (8, 0.4),
        "surface_chloride_mean": (2.9, 0.2),
        "surface_chloride_cov": (0.28, 0.3),
        "reference_diffusion": (88.3, 0.2),
        "environment_factor_cov": (0.2, 0.7),
        "chloride_error_relative": (0.15, 0.5),
        "carbonation_rate_mean": (3.59, 0.42),
        "carbonation_rate_sd": (1.25, 0.28),
    }
    return {name: lognormal(*prior, rng.normal()) for name, prior in priors.items()} | {
        "age_exponent": rng.beta(23.97, 25.97),
        "convection_depth": 50 * rng.beta(2.098, 9.557),
        "carbonation_exponent": stats.truncnorm.rvs(-0.15 / 0.0675, 0.35 / 0.0675, 0.15, 0.0675, random_state=rng),
    }


def field(rng, places, nugget):
    def shared(first, second):
        if first[0] != "" and second[0] != "":
            return np.exp(-abs(first[0] - second[0]) / 2)
        return float(first[1] == second[1])

    matrix = (1 - nugget) * np.array([[shared(a, b) for a in places] for b in places]) + nugget * np.eye(len(places))
    return rng.multivariate_normal(np.zeros(len(places)), matrix)


def chloride(truth, surface_z, factor_z, depth, age):
    surface = lognormal(truth["surface_chloride_mean"], truth["surface_chloride_cov"], surface_z)
    diffusion = truth["reference_diffusion"] * lognormal(0.56, truth["environment_factor_cov"], factor_z)
    reach = 2 * np.sqrt(diffusion * (0.0767 / age) ** truth["age_exponent"] * age)
    return 0.01 + (surface - 0.01) * erfc(np.maximum(depth - truth["convection_depth"], 0) / reach)


def cover(truth, z):
    cut = stats.norm.cdf(-truth["cover_mean"] / truth["cover_sd"])
    return truth["cover_mean"] + truth["cover_sd"] * stats.norm.ppf(cut + (1 - cut) * stats.norm.cdf(z))


def carbonation(truth, z, age):
    mean = truth["carbonation_rate_mean"]
    return lognormal(mean, truth["carbonation_rate_sd"] / mean, z) * age ** (0.5 - truth["carbonation_exponent"])


def depassivation(truth, z, age=100):
    """The share of the spots `z[4, spot]` that is depassivated."""
    bar = cover(truth, z[0])
    return np.mean((chloride(truth, z[1], z[2], bar, age) > 0.5) | (carbonation(truth, z[3], age) > bar), axis=-1)


def _written(value, lowest, highest=np.inf):
    return f"<{lowest}" if value < lowest else f">{highest}" if value > highest else f"{value:.4f}"


def inspect(truth, rng, alter=lambda core, value: value):
    """The tables' text, and each core's two standard normal values. `alter` spoils chloride readings."""
    spots = np.column_stack([field(rng, CORES, 0.25), field(rng, CORES, 0.25)])
    slices, fronts = ["core,x,area,age,depth_from,depth_to,chloride"], ["x,area,age,depth"]
    for number, ((x, area, age), z, front_z) in enumerate(zip(CORES, spots, field(rng, CORES, 0.5), strict=True)):
        for top, bottom in SLICES:
            true = chloride(truth, *z, top + (bottom - top) * (np.arange(100) + 0.5) / 100, age).mean()
            value = alter(number, rng.normal(true, np.hypot(0.02, truth["chloride_error_relative"] * true)))
            slices.append(f"K{number},{x},{area},{age},{top},{bottom},{_written(value, 0.05)}")
        fronts.append(f"{x},{area},{age},{_written(rng.normal(carbonation(truth, front_z, age), 1), 3)}")
    readings = rng.normal(cover(truth, field(rng, COVERS, 0.5)), 2)
    covers = [
        "x,area,cover",
        *(f"{x},{area},{_written(value, 5, 60)}" for (x, area), value in zip(COVERS, readings, strict=True)),
    ]
    return {"chloride": "\n".join(slices), "cover": "\n".join(covers), "carbonation": "\n".join(fronts)}, spots
