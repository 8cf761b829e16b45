"""The first page: the jobs and the examples."""

from ..analysis.examples import EXAMPLES
from .markup import Html, joined, tag
from .parts import Page, button, hint, row, upload

JOBS = {
    "life": (
        "Find the life in use",
        "From your lab's file to a bound on life, and a report that you can send.",
    ),
    "cycle": (
        "Find the life under a duty cycle",
        "For a product whose temperature, humidity or load changes through the day.",
    ),
    "known": (
        "Use a known activation energy",
        "When the test alone cannot tell the acceleration, add a value or a range.",
    ),
    "survived": (
        "Show what a test with no failures proves",
        "The life and the failure rate, in FIT, that the survivors demonstrate.",
    ),
    "plan": (
        "Plan a test",
        "With no data yet: the steps, the units needed, and a test sheet to print.",
    ),
}


def draw(page: Page) -> Html:
    jobs = (
        button([tag("strong", title), tag("span", about)], f"job:{name}", "job")
        for name, (title, about) in JOBS.items()
    )
    examples = (button(about, f"example:{name}") for name, (about, *_) in EXAMPLES.items())
    return joined(
        [
            tag("h3", "What did you come to do?", look="opening"),
            tag("div", jobs, look="jobs"),
            tag("h3", "Or look at an example"),
            row(examples, key="examples"),
            tag("h3", "Or go on from last time"),
            row(upload("Open a saved analysis", "analysis"), key="saved"),
            hint("One file holds the data, the model, the plan and the report's fields."),
        ]
    )
