"""Each law against the diffusion equation, solved by finite differences."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.sparse import diags

from bayescorr.model.deterioration import chloride as chloride_law

STEP = 0.25
DEPTHS = np.arange(STEP / 2, 200, STEP)
PLAIN = {
    "reference_diffusion": 10.0,
    "environment_factor": 1.0,
    "reference_age": 0.0767,
    "age_exponent": 0.0,
    "convection_depth": 0.0,
}
PLAIN |= {"surface_chloride": 3.0, "initial_chloride": 0.0, "critical_chloride": 0.5, "cover": 20.125}


def solved(surface=lambda age: 3.0, diffusion=10.0, speed=lambda age: 1.0, start=1e-9, end=30, content=0 * DEPTHS):
    cells = np.broadcast_to(diffusion, DEPTHS.shape) / STEP**2
    faces = np.concatenate([[2 * cells[0]], 2 / (1 / cells[1:] + 1 / cells[:-1]), [0]])
    matrix, inflow = (
        diags([faces[1:-1], -faces[1:] - faces[:-1], faces[1:-1]], [-1, 0, 1], format="csc"),
        np.eye(len(DEPTHS))[0] * faces[0],
    )
    return solve_ivp(
        lambda age, c: speed(age) * (matrix @ c + inflow * surface(age)),
        (start, end),
        content,
        "BDF",
        jac=lambda age, c: speed(age) * matrix,
        rtol=1e-6,
        atol=1e-9,
    ).y[:, -1]


LAWS = {
    "delay": ({"exposure_delay": 8.0}, {"start": 8}),
    "growing surface": ({"surface_exponent": 0.3, "surface_age": 10.0}, {"surface": lambda age: 3 * (age / 10) ** 0.3}),
    "growing surface with ageing": (
        {"surface_exponent": 0.5, "surface_age": 10.0, "age_exponent": 0.3, "reference_diffusion": 60.0},
        {
            "surface": lambda age: 3 * (age / 10) ** 0.5,
            "diffusion": 60.0,
            "speed": lambda age: 0.7 * (0.0767 / age) ** 0.3,
        },
    ),
    "growing surface after a delay": (
        {"surface_exponent": 1.0, "surface_age": 10.0, "exposure_delay": 5.0},
        {"surface": lambda age: 0.3 * (age - 5), "start": 5},
    ),
    "tight skin": ({"skin_depth": 5.0, "skin_factor": 0.2}, {"diffusion": np.where(DEPTHS < 5, 2.0, 10.0)}),
    "loose skin": ({"skin_depth": 8.0, "skin_factor": 20.0}, {"diffusion": np.where(DEPTHS < 8, 200.0, 10.0)}),
}


@pytest.mark.parametrize("law", LAWS)
def test_points_slices_and_onset(law):
    values, problem = PLAIN | LAWS[law][0], LAWS[law][1]
    numerical = solved(**problem)
    assert chloride_law.slice_content(values, DEPTHS, DEPTHS, 30.0) == pytest.approx(numerical, abs=1e-3)
    assert chloride_law.slice_content(values, 2.0, 12.0, 30.0) == pytest.approx(numerical[8:48].mean(), abs=1e-3)
    assert solved(**problem, end=float(chloride_law.onset(values)))[80] == pytest.approx(0.5, abs=1e-3)


def test_corner_bar():
    onset = float(chloride_law.onset(PLAIN | {"exposed_faces": 2, "cover": 20.0}))
    steps, grid = 2000, np.zeros((81, 81))
    grid[0] = grid[:, 0] = 3.0
    for _ in range(steps):
        around = grid[2:, 1:-1] + grid[:-2, 1:-1] + grid[1:-1, 2:] + grid[1:-1, :-2]
        grid[1:-1, 1:-1] += 10 * onset / steps * (around - 4 * grid[1:-1, 1:-1])
        grid[-1, 1:], grid[1:, -1] = grid[-2, 1:], grid[1:, -2]
    assert grid[20, 20] == pytest.approx(0.5, abs=3e-3)


@pytest.mark.parametrize("shoulder", [-1.5, 0.0, 1.0])
def test_a_shoulder_solves_the_equation_with_its_own_diffusion(shoulder):
    """D(C) is read off the profile at 10 years by Boltzmann and Matano, and then carries it on to 30."""
    values = PLAIN | {"profile_shoulder": shoulder}
    early, late = (chloride_law.slice_content(values, DEPTHS, DEPTHS, age) for age in (10.0, 30.0))
    passed = DEPTHS * early + STEP * (np.cumsum(early[::-1])[::-1] - early / 2)
    known = early > 1e-6
    diffusion = (passed / (2 * 10 * -np.gradient(early, STEP, edge_order=2)))[known]

    def change(age, content):
        padded = np.concatenate([[2 * 3.0 - content[0]], content, content[-1:]])
        at_faces = np.interp((padded[1:] + padded[:-1]) / 2, early[known][::-1], diffusion[::-1])
        return np.diff(at_faces * np.diff(padded)) / STEP**2

    numerical = solve_ivp(change, (10, 30), early, "LSODA", lband=1, uband=1, rtol=1e-6, atol=1e-9).y[:, -1]
    assert late == pytest.approx(numerical, abs=2e-3)
    assert chloride_law.slice_content(values, 2.0, 12.0, 30.0) == pytest.approx(late[8:48].mean(), abs=1e-3)
    assert chloride_law.content_at(values, 20.125, chloride_law.onset(values)) == pytest.approx(0.5)
