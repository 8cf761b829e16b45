"""The answers and usual mistakes of the notebooks on geometric lives.

Each notebook's solutions compute these values anew.
"""

from math import exp, log, sqrt

from .marking import Exercise

EXERCISES = {
    # 01_geometric_model
    "censored-share": Exercise(
        0.1935,
        (0.8065, "That is the chance of failing during the test. A censored unit survives it."),
        (0.3277, "That is the chance of surviving step 2. The unit must survive step 1 first."),
        (0.3487, "You kept the low stress for all ten cycles. It rises after five."),
    ),
    "six-units": Exercise(
        (13.5, 7.5),
        (
            (3.5, 2.5),
            "You counted only the units that failed in each step. The others ran in it too.",
        ),
        (
            (13.5, 12.5),
            "In step 2, count the cycles from the change and not from the start of the test.",
        ),
    ),
    "average-of-failures": Exercise(
        2.75, (10.25, "That is the right estimate. The question asks for the colleague's.")
    ),
    "units-for-both-steps": Exercise(
        11, (10, "With ten units P(A) is 0.9885, which rounds to 0.99 but falls short of it.")
    ),
    "known-ratio": Exercise(
        1.99,
        (3.443, "That is the standard error when the ratio is unknown."),
        (8.984, "That is the estimate. Its standard error is in the next column."),
    ),
    "no-effect-estimate": Exercise(
        lambda R1, R2, T1, T2: (T1 + T2) / (R1 + R2),
        (
            lambda R1, R2, T1, T2: (T1 / R1 + T2 / R2) / 2,
            "The plain average of the two estimates ignores how many failures each rests on.",
        ),
        (
            lambda R1, R2, T1, T2: (R1 + R2) / (T1 + T2),
            "That estimates p. The mean is its reciprocal.",
        ),
        at=[(8, 9, 82, 36), (2, 5, 27, 11)],
    ),
    # 02_exact_distributions
    "two-units": Exercise(
        0.3251,
        (0.1626, "Either of the two units may be the one that fails in step 1."),
        (0.5506, "To fail in step 2, a unit must first survive step 1."),
    ),
    "gap-in-the-estimates": Exercise(
        (25, 46), ((25, 45), "The unit that fails runs for at least one cycle.")
    ),
    "mean-of-the-estimate": Exercise(
        11.13,
        (10.125, "That is the median. The mean weighs each value by its chance."),
        (10, "That is the truth. The mean of the estimate is not equal to it."),
    ),
    "within-a-fifth": Exercise(
        0.467,
        (
            0.4544,
            "The estimate can be exactly 8, and a difference of two cdfs leaves that value out.",
        ),
    ),
    "expected-survivors": Exercise(
        lambda n, pi3, now, fewer: n * pi3 * fewer / now,
        (
            lambda n, pi3, now, fewer: n * pi3,
            "That is the mean over all tests. Those in A have fewer survivors.",
        ),
        (lambda n, pi3, now, fewer: n * pi3 * fewer, "Given A means that you divide by P(A)."),
        at=[(5, 0.19, 0.85, 0.75), (3, 0.2, 0.58, 0.33)],
    ),
    # 03_intervals
    "wald-by-hand": Exercise(
        (1.737, 6.263),
        (
            (1.387, 6.613),
            "The standard error is one over the square root of the information, which is 0.75.",
        ),
        ((2.845, 5.155), "That is one standard error to each side. A 95% interval needs 1.96."),
    ),
    "one-sided-claim": Exercise(
        6.27, (5.771, "That limit leaves only 2.5% below it. A one-sided claim may leave 5%.")
    ),
    "lone-last-failure": Exercise(15.3, (11.7, "That is the profile limit.")),
    "textbook-bootstrap-t": Exercise(
        18.2,
        (20.5, "That is the equal-tailed limit. Sliding the window can bring it lower."),
        (12.6, "That comes from one pooled standard error. Use the method bootstrap-t."),
        within=0.06,
    ),
    "wald-log-limit": Exercise(
        lambda theta, R, z: theta * exp(z * sqrt((1 - 1 / theta) / R)),
        (
            lambda theta, R, z: log(theta) + z * sqrt((1 - 1 / theta) / R),
            "That is the limit for the log. Transform it back.",
        ),
        (
            lambda theta, R, z: theta * exp(z * sqrt(theta * (theta - 1) / R)),
            "Divide the standard error by the estimate first.",
        ),
        at=[(10.25, 8, 1.96), (4, 9, 1.64)],
    ),
    # 04_coverage
    "ninety-two-hits": Exercise(
        (1.376, 4.353),
        (
            (1.106, 3.497),
            "Use the promised coverage, 0.95, in the standard error, since that is the claim on "
            "trial.",
        ),
        within=0.02,
    ),
    "runs-needed": Exercise(
        lambda c, e: c * (1 - c) / e**2,
        (
            lambda c, e: c * (1 - c) / e,
            "The standard error falls as the square root of B, so e must be squared.",
        ),
        at=[(0.95, 0.001), (0.8, 0.02)],
    ),
    "which-limit-fails": Exercise(
        "upper",
        (
            "lower",
            "The intervals that miss lie below the truth. Their lower limit is still a true claim.",
        ),
    ),
    "wald-log-coverage": Exercise(
        0.9337,
        (0.9532, "That is the coverage for theta1."),
        (0.8788, "That is the coverage of plain wald."),
        within=0.005,
    ),
    # 05_bayes
    "bayes-by-hand": Exercise(
        (0.01215, 100.64),
        (
            (0.01215, 82.29),
            "The estimate of the mean life is not the reciprocal of that of p. Use (11).",
        ),
        ((0.01182, 84.6), "Those are the maximum-likelihood estimates. Add the prior."),
    ),
    "bayes-no-failure": Exercise(
        272.0,
        (204.8, "That is the two-sided lower limit. A one-sided claim may leave all 5% below it."),
    ),
    "flat-prior": Exercise(
        (84.8, 16.22),
        ((70.83, 15.42), "Those are the reciprocals of the estimates of p. Use (11)."),
    ),
    "second-test": Exercise(
        1.867,
        (2, "Not quite: the data count twice, but the first prior only once."),
        (0.5356, "Divide the old risk by the new one."),
    ),
    "predictive-pmf": Exercise(
        lambda a, b: a * b / ((a + b) * (a + b + 1)),
        (
            lambda a, b: a * b / (a + b) ** 2,
            "The mean of a product is not the product of the means. Surviving the first cycle "
            "teaches something about p.",
        ),
        at=[(2, 3), (5.43, 441.4)],
    ),
}
