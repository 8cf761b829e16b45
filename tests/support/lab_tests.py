"""Tests that labs often bring, with few failures or none."""

import stepstress_nb as ss

B10 = ss.life_quantile(0.1)
KNOWN_ENERGY = {"relation": "arrhenius", "fixed": {"slope": 0.7}}
TOP_FAILURES = [310, 455, 590, 640, 780, 905, 960]
WORKING_DAY = ss.Plan([8], stresses=[85, 25], period=24, stress_unit="C", time_unit="h")


def oven(celsius, **more):
    return ss.Plan([], 1000, [celsius], stress_unit="C", time_unit="h", use_stress=55, **more)


def htol(*failures, n=231):
    """A high-temperature operating life test."""
    return ss.Sample(failures, oven(125), n=n)


def top_stress():
    """Every failure comes at the highest of three temperatures."""
    survived = [ss.Sample([], oven(celsius), n=30) for celsius in (85, 105)]
    return [*survived, ss.Sample(TOP_FAILURES, oven(125), n=20)]


def htol_file(*failures):
    rows = [f"{time},failed,1,125" for time in failures] + [
        f"1000,working,{231 - len(failures)},125"
    ]
    return "\n".join(["Time (h),Status,Count,Temperature (C)", *rows, ""])


def top_stress_file():
    rows = [f"{time},failed,1,125" for time in TOP_FAILURES]
    rows += ["1000,working,13,125", "1000,working,30,105", "1000,working,30,85"]
    return "\n".join(["Time (h),Status,Count,Temperature (C)", *rows, ""])
