"""SIMULATED inspections drawn from the priors of coastal-site, with no code of bayescorr's own."""

import numpy as np
from scipy import stats
from scipy.special import erfc

FIELDS = ("cover", "surface_chloride", "environment_factor", "carbonation_rate")
AGEING = stats.beta(23.97, 25.97)
SLICES = [(0, 10), (10, 20), (20, 30), (30, 45), (45, 60)]
# (x, test area, age): cores with positions and in test areas, at two ages.
CORES = [(1, "", 20), (6, "", 20), (3, "", 40), (5, "", 40), (8.5, "", 40), ("", "A", 40), ("", "A", 40), ("", "B", 20)]
COVERS = [(x, "") for x in np.arange(0.5, 10, 0.6).round(1)] + [("", area) for area in "AB" for _ in range(10)]
PRIORS = {  # lognormal, by their mean and CoV
    "cover_mean": (45, 0.2),
    "cover_sd": (8, 0.4),
    "surface_chloride_mean": (2.9, 0.48),
    "surface_chloride_cov": (0.81, 0.8),
    "initial_chloride": (0.031, 1.21),
    "reference_diffusion": (88.3, 0.2),
    "site_factor": (2.07, 1.81),
    "environment_factor_cov": (1.08, 0.9),
    "chloride_error_relative": (0.196, 0.41),
    "carbonation_rate_mean": (2.1, 0.7),
    "carbonation_rate_sd": (0.73, 0.7),
    "carbonation_error": (1, 0.5),
}


def lognormal(mean, cov, z):
    variance = np.log1p(cov**2)
    return mean * np.exp(np.sqrt(variance) * z - variance / 2)


def draw_truth(rng):
    truth = {name: lognormal(*prior, rng.normal()) for name, prior in PRIORS.items()}
    truth |= {f"{name}_nugget": rng.uniform() for name in FIELDS}
    for number in (1, 2):
        truth[f"chloride_inspection_factor_{number}"] = lognormal(1, 0.15, rng.normal())
        truth[f"carbonation_inspection_factor_{number}"] = lognormal(1, 0.06, rng.normal())
        truth[f"carbonation_inspection_offset_{number}"] = rng.normal(0, 0.32)
    return truth | {
        "age_exponent": AGEING.rvs(random_state=rng),
        "convection_depth": 50 * rng.beta(2.098, 9.557),
        "profile_shoulder": stats.truncnorm.rvs(-4, 4, random_state=rng),
        "carbonation_exponent": stats.truncnorm.rvs(-0.251 / 0.07, 0.499 / 0.07, 0.001, 0.07, random_state=rng),
        "cover_inspection_offset_3": rng.normal(),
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
    at_20_years = diffusion * truth["site_factor"] * (0.0767 / 20) ** AGEING.median()
    length = 2 * np.sqrt(at_20_years * (20 / age) ** truth["age_exponent"] * age)
    shoulder, initial = truth["profile_shoulder"], truth["initial_chloride"]
    held = np.exp(-(shoulder**2)) + np.sqrt(np.pi) * shoulder * erfc(-shoulder)
    behind = np.maximum(depth - truth["convection_depth"], 0) / (length * erfc(-shoulder) / held)
    return initial + (surface - initial) * erfc(behind - shoulder) / erfc(-shoulder)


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
    surface_z, factor_z, rate_z = (field(rng, CORES, truth[f"{name}_nugget"]) for name in FIELDS[1:])
    spots = np.column_stack([surface_z, factor_z])
    slices, fronts = ["core,x,area,age,depth_from,depth_to,chloride"], ["x,area,age,depth"]
    for number, ((x, area, age), z, front_z) in enumerate(zip(CORES, spots, rate_z, strict=True)):
        visit = 1 if age == 20 else 2
        for top, bottom in SLICES:
            true = chloride(truth, *z, top + (bottom - top) * (np.arange(100) + 0.5) / 100, age).mean()
            true *= truth[f"chloride_inspection_factor_{visit}"]
            value = alter(number, rng.normal(true, np.hypot(0.02, truth["chloride_error_relative"] * true)))
            slices.append(f"K{number},{x},{area},{age},{top},{bottom},{_written(value, 0.05, 40)}")
        front = carbonation(truth, front_z, age) * truth[f"carbonation_inspection_factor_{visit}"]
        front += truth[f"carbonation_inspection_offset_{visit}"]
        fronts.append(f"{x},{area},{age},{_written(rng.normal(front, truth['carbonation_error']), 3)}")
    readings = rng.normal(
        cover(truth, field(rng, COVERS, truth["cover_nugget"])) + truth["cover_inspection_offset_3"], 2
    )
    covers = [
        "x,area,cover",
        *(f"{x},{area},{_written(value, 5, 60)}" for (x, area), value in zip(COVERS, readings, strict=True)),
    ]
    return {"chloride": "\n".join(slices), "cover": "\n".join(covers), "carbonation": "\n".join(fronts)}, spots


def in_areas(areas, seed=0):
    """The tables of a typical structure, with 5 cores, 5 carbonation depths and 12 covers in each test area."""
    rng = np.random.default_rng([11, seed])
    truth = {"cover_mean": 45, "cover_sd": 8, "surface_chloride_mean": 2.9, "surface_chloride_cov": 0.4}
    truth |= {"reference_diffusion": 88.3, "site_factor": 1.5, "environment_factor_cov": 0.5, "age_exponent": 0.48}
    truth |= {"profile_shoulder": 0.3, "initial_chloride": 0.03, "convection_depth": 6}
    truth |= {"carbonation_rate_mean": 2.1, "carbonation_rate_sd": 0.7, "carbonation_exponent": 0}
    slices, fronts, covers = ["core,area,age,depth_from,depth_to,chloride"], ["area,age,depth"], ["area,cover"]

    def spots(count):
        return (rng.normal() + rng.normal(size=count)) / np.sqrt(2)

    for area in range(areas):
        for core, (surface_z, factor_z, rate_z) in enumerate(zip(spots(5), spots(5), spots(5), strict=True)):
            for top, bottom in SLICES:
                true = chloride(truth, surface_z, factor_z, np.linspace(top, bottom, 41)[1::2], 40).mean()
                value = _written(rng.normal(true, np.hypot(0.02, 0.15 * true)), 0.01)
                slices.append(f"K{area}-{core},A{area},40,{top},{bottom},{value}")
            fronts.append(f"A{area},40,{max(rng.normal(carbonation(truth, rate_z, 40), 1), 0):.1f}")
        covers += (f"A{area},{value:.0f}" for value in rng.normal(cover(truth, spots(12)), 2))
    return {"chloride": "\n".join(slices), "cover": "\n".join(covers), "carbonation": "\n".join(fronts)}
