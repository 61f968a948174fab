"""The lives that the priors expect, beside those that were observed on real stocks.

python -m benchmarks.prior_lives

The observations are second-hand, and record damage or work of any cause. So they bound the lives from above.
"""

import bayescorr
from bayescorr.analysis.forecast.phrases import own_life
from benchmarks.common import show, show_machine

DECK = {"exposure": "XD3", "concrete.binder": "portland", "reinforcement.nominal_cover": 50}  # assumed
COAST = {"exposure": "splash", "concrete.binder": "slag", "reinforcement.nominal_cover": 50}
STOCKS = {  # the model, and by age the share that was observed
    "West Virginia, bare bars: overlaid": (DECK, {21: "all"}),
    "Ontario: rehabilitated": (DECK, {25: "12 %", 35: "41 %", 45: "83 %"}),
    "Maryland: rebuilt": (DECK, {20: "13 %", 30: "29 %", 50: "46 %"}),
    "Dutch coast, coastal-site: damaged": ({}, {30: "1 of 6"}),
    "Dutch coast, short form: damaged": (COAST, {30: "1 of 6"}),
}


def main():
    show_machine()
    rows = [["", "age", "observed", "past their own life", "own life to cracking", "design life"]]
    for name, (keys, observed) in STOCKS.items():
        for age, share in observed.items():
            settings = {
                "member": False,
                "design_life": age,
                "limit_states.cracking.beta": 1.3,
                "variables.bar_diameter": 16,
            }
            base = bayescorr.load_model("coastal-site", overrides=settings)
            result = bayescorr.forecast(base, overrides=keys, precision=0.02)
            curve, designed = result.prior["cracking"], result.design["cracking"].service_life
            rows.append(
                [name, age, share, f"{1 - curve.life['p_design_life']:.0%}", own_life(curve), f"{designed:.0f}"]
            )
    show("Until a tenth of the surface has cracked", rows)


if __name__ == "__main__":
    main()
