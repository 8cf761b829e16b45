"""The answers and usual mistakes of the notebooks that apply the models.

Each notebook's solutions compute these values anew.
"""

from .marking import Exercise

EXERCISES = {
    # 00_start_here
    "leave-out-survivors": Exercise(
        "too short",
        ("too long", "The four that you left out are the longest lives of all."),
        (
            "unchanged",
            "They gave no failure time, but they did show that a device can last 600 hours.",
        ),
    ),
    "hours-per-failure": Exercise(
        (846.8, 54.64),
        (
            (387.1, 43.16),
            "Divide by the failures, and not by all the devices. The survivors have life left.",
        ),
        ((8.468, 0.5464), "Those are hundreds of hours."),
    ),
    "first-b10": Exercise(
        129.4,
        (1.294, "That is in hundreds of hours."),
        (66.62, "That is a tenth of the mean life, which is not the same thing."),
    ),
    # 12_why_accelerate
    "arrhenius-factor": Exercise(
        77.66,
        (0.01288, "That is the life on test over the life in use. Turn it over."),
        (4.352, "That is the log of the factor."),
        (8.3e35, "The temperatures must be in kelvins."),
    ),
    "weibull-step": Exercise(
        0.5006,
        (0.9817, "That unit spent all 600 hours at the high stress. Ours has the age s + 100."),
        (0.3031, "That treats the survivors as new at the change. They keep their damage."),
        (0.7706, "That is the tampered failure rate."),
    ),
    "tampered-survival": Exercise(
        lambda t, tau, eta1, eta2, beta: (tau / eta1) ** beta + (t**beta - tau**beta) / eta2**beta,
        (
            lambda t, tau, eta1, eta2, beta: (tau / eta1 + (t - tau) / eta2) ** beta,
            "That is cumulative exposure.",
        ),
        (
            lambda t, tau, eta1, eta2, beta: (tau / eta1) ** beta + ((t - tau) / eta2) ** beta,
            "That starts the clock again at the change. The unit keeps its age.",
        ),
        at=[(600, 500, 1000, 300, 2), (7, 3, 9, 4, 1.5)],
    ),
    # 09_life_at_use
    "bulb-hours": Exercise(
        782.6,
        (1331, "Only the last 44 hours ran at 2.44 V."),
        (1695, "The second step lasts 44 hours, not 140."),
    ),
    "bulb-claim": Exercise(
        0.893, (0.972, "That is the estimate. A promise needs the lower bound.")
    ),
    "bulb-sceptic": Exercise(
        19.0, (48.55, "That bound is at 2 V, and needs the power law."), within=0.03
    ),
    "bulb-mission": Exercise(
        0.942,
        (
            0.98,
            "Multiplying the chances for two new bulbs forgets the damage of the first 40 hours.",
        ),
    ),
    # 13_ramps_and_two_stresses
    "ramp-failure-voltage": Exercise(
        lambda m, slope: m ** (1 / (1 - slope)),
        (
            lambda m, slope: m ** (slope / (1 - slope)),
            "That is the factor for the time. The voltage is the rate times the time.",
        ),
        at=[(4, -3.86), (2, -1.5)],
    ),
    "day-and-night": Exercise(
        3774.0,
        (37750, "You averaged the lives. Average the damage per hour, which is one over the life."),
        (4000, "The cool hours do a little damage too."),
    ),
    "trade-volts-for-heat": Exercise(
        165.3,
        (242.0, "More heat must be paid for with less voltage."),
        (146.7, "Life goes as the voltage to the power -1.62, and not as one over it."),
    ),
    "interaction-test": Exercise(
        0.2207, (0.1104, "That is the gain. The statistic is twice it."), within=0.03
    ),
    # 14_few_failures
    "success-run": Exercise(
        lambda n, alpha: alpha ** (1 / n),
        (
            lambda n, alpha: (1 - alpha) ** (1 / n),
            "Rule out the reliabilities under which a pass is unlikely: those with a chance "
            "under alpha.",
        ),
        (
            lambda n, alpha: 1 - alpha ** (1 / n),
            "That is the chance of failing. Give the reliability.",
        ),
        at=[(22, 0.1), (5, 0.05)],
    ),
    "wrong-energy": Exercise(
        37172.0,
        (69056, "The life is not in proportion to the energy, which stands in an exponent."),
    ),
    "units-or-hours": Exercise(
        7, (14, "That is so for a shape of 1. Here the time counts to the power 2.")
    ),
    "uncalibrated-excess": Exercise(
        1.06, (0.943, "Divide the profile bound by the calibrated one."), within=0.04
    ),
    # 10_planning
    "units-against-empty-step": Exercise(
        57,
        (13, "The chance of failing in step 2 is the difference of the two chances given."),
        (56, "With 56 units the chance is still just over 1%. Round up."),
    ),
    "best-share": Exercise(
        lambda xi: (1 + xi) / (1 + 2 * xi),
        (lambda xi: xi / (1 + 2 * xi), "That is the share of step 2."),
        (
            lambda xi: (1 + xi) ** 2 / ((1 + xi) ** 2 + xi**2),
            "The shares go as the weights, and not as their squares.",
        ),
        at=[(1.5,), (0.4,)],
    ),
    "middle-step": Exercise(1.19, (0.84, "That is the efficiency. Turn the ratio over.")),
    "empty-or-no-estimate": Exercise(
        "smaller",
        ("same", "That is so when each step has its own parameter. Here a relation ties them."),
        ("larger", "An empty step need not prevent an estimate under a relation."),
    ),
    # 11_your_own_data
    "taken-off-early": Exercise(
        2, (0, "The test ends at 600 hours, and the two working units left before that.")
    ),
    "forgotten-survivor": Exercise(
        1.137,
        (
            23 / 24,
            "It is not in proportion. The missing unit is the longest life of all, so fit again.",
        ),
    ),
    "third-temperature": Exercise(
        "relation",
        ("family", "The shape of the distribution can be checked at any number of stresses."),
        (
            "mechanism",
            "No test at high stress can show what happens at a stress that it never ran.",
        ),
    ),
}
