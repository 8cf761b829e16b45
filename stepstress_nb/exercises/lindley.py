"""The answers and usual mistakes of the notebooks on Lindley lives.

Each notebook's solutions compute these values anew.
"""

from .marking import Exercise

EXERCISES = {
    # 06_lindley_model
    "lindley-ageing": Exercise(
        lambda theta: 1 + 1 / theta,
        (
            lambda theta: theta / (1 + theta),
            "That is new over old. The hazard grows, so the factor is above 1.",
        ),
        (
            lambda theta: theta,
            "That is the hazard of a very old unit. Divide by that of a new one.",
        ),
        at=[(0.5,), (5,)],
    ),
    "exponential-age": Exercise(
        lambda tau, mean1, mean2: tau * mean2 / mean1,
        (
            lambda tau, mean1, mean2: tau * mean1 / mean2,
            "The harsher stress does the same damage in less time. Turn the ratio over.",
        ),
        at=[(2, 3.33, 0.933), (5, 10, 4)],
    ),
    "used-unit": Exercise(
        0.326,
        (0.357, "That is a new unit at the harsh stress. This one has the age s."),
        (0.2, "That is the chance from the start. Divide by the chance of reaching the change."),
    ),
    "earlier-end": Exercise(
        "lower",
        ("same", "It would be for lives that do not age. But (11) has a term from step 2."),
        ("higher", "It does move. Fit both, and compare the fourth digit."),
    ),
    # 07_lindley_simulation
    "units-for-a-tenth": Exercise(
        407.4,
        (202, "It is the MSE that falls as 1/n. Its root falls more slowly."),
        (330, "Ten percent of theta2 is 0.09, not 0.1."),
        within=0.03,
    ),
    "empty-second-step": Exercise(
        0.131, (0.869, "That is the chance that step 2 has a failure."), within=0.02
    ),
    "rab-noise": Exercise(
        0.004733,
        (0.002366, "Now divide by the true value, 0.5, as the RAB does."),
        (0.1497, "That is for one estimate. The mean of 1000 is steadier."),
    ),
    "more-runs": Exercise(
        (1, 10),
        (
            (10, 10),
            "The percentile interval shows the scatter of one test's estimate, which more runs "
            "do not change.",
        ),
        ((1, 100), "A standard error falls as the square root of the number of runs."),
    ),
    # 08_solar_devices
    "solar-mean-limits": Exercise(
        (477.5, 961.8),
        ((4.775, 9.618), "Those are hundreds of hours."),
        (
            (275.4, 522.7),
            "One over theta is the mean of an exponential life. Use the Lindley formula.",
        ),
    ),
    "solar-equivalent-age": Exercise(
        36.8,
        (0.368, "That is in hundreds of hours."),
        (42.4, "The ratio of the mean lives gives s only for a scale family."),
    ),
    "solar-warranty": Exercise(
        51.0,
        (91.3, "That is the Lindley bound, in hundreds of hours. Fit the Weibull family."),
        (113, "That is the estimate. A claim with 95% confidence needs the lower bound."),
        within=0.02,
    ),
    "solar-goodness": Exercise(
        0.75, (0.08, "That is the gap itself. Give the p-value."), within=0.08
    ),
}
