"""A model written out, with its numbers, so that a reader can compute with it."""

from ..data.stresses import by_name
from ..data.wording import number, symbol
from .model import Model
from .relations import BOLTZMANN, LifeStress
from .structure import DEFAULT_DAMAGE

# Each in terms of the life scale η. The intercept and the slopes nearly cancel, so need six digits.
_RELIABILITY = {
    "exponential": ("exp(−t / η)", "η is the mean life"),
    "weibull": ("exp(−(t / η)^β)", "η is the characteristic life, by which 63.2% fail"),
    "lognormal": ("1 − Φ(ln(t / η) / σ)", "η is the median life, and Φ the standard normal cdf"),
    "loglogistic": ("1 / (1 + (t / η)^β)", "η is the median life"),
    "lindley": ("(1 + t / (1 + η)) exp(−t / η)", "η is 1 / theta"),
    "geometric": ("exp(−t / η)", "t counts cycles, and exp(−1 / η) is 1 − 1 / theta"),
}
_LETTERS = {"shape": "β", "sigma": "σ"}
_DIGITS, _MOST_LISTED = 6, 12


def equation(model: Model) -> tuple[list[str], list[str]]:
    """The formulas, and sentences that say what their letters mean."""
    structure = model._structure
    family, relation = structure.family, structure.relation
    formula, scale = _RELIABILITY.get(
        family.name, ("R₀(t / η)", f"η is the {family.scale_meaning}")
    )
    lines = [f"R(t) = {formula}"]
    unit = f", in {structure.time_unit}" if structure.time_unit else ""
    said = [f"R(t) is the chance of outliving the time t{unit}, at a constant stress; {scale}."]
    if relation:
        line, letters = _line(relation, model)
        lines, said = [*lines, line], [*said, letters]
    else:
        names = structure.parameters.scale_names
        values = [f"{name} = {number(model.params[name], _DIGITS)}" for name in names]
        lines += ["; ".join(values)] * (len(names) <= _MOST_LISTED)
        said.append(
            f"Each tested stress has its own η, which follows from its {family.scale_name}."
        )
    if name := family.shape_name:
        lines.append(f"{_LETTERS.get(name, name)} = {number(model.params[name], _DIGITS)}")
    if structure.history.groups.longest > 1:
        if model.damage != DEFAULT_DAMAGE:
            said.append("When the stress changes, the failure rate is the present stress's at t.")
        elif family.scale_family:
            said.append("When the stress changes, t / η gives way to the exposure ∫ du / η(u).")
        else:
            said.append("When the stress changes, a unit goes on from the age with the same R.")
    return lines, said


def _line(relation: LifeStress, model: Model) -> tuple[str, str]:
    several, units = len(relation.each) > 1, by_name(model._structure.stress_unit)
    letters, xs, said = [], [], []
    for j, (law, name) in enumerate(zip(relation.each, relation.stress_names, strict=True), 1):
        letters.append(("T" if law.thermal else "s") + "₁₂₃₄₅₆₇₈₉₀"[j - 1] * several)
        xs.append(law.formula.format(letters[-1]).replace("log", "ln"))
        unit = "kelvins" if law.thermal else symbol(units.get(name))
        words = name or ("temperature" if law.thermal else "stress")
        said.append(f"{letters[-1]} is the {words}{f' in {unit}' * bool(unit)}")
    if relation.pair:
        xs.append(" × ".join(f"[{xs[j]}]" for j in relation.pair))
    line = f"ln η = {number(model.params['intercept'], _DIGITS)}"
    for name, x in zip(relation.names[1:], xs, strict=True):
        slope = model.params[name]
        times = x.removeprefix("1") if x.startswith("1 /") else f" × {x}"
        line += f" {'−' if slope < 0 else '+'} {number(abs(slope), _DIGITS)}{times}"
    line += "".join(
        f" − ln({letter})" for law, letter in zip(relation.each, letters, strict=True) if law.power
    )
    if any(law.thermal for law in relation.each):
        said.append(f"k is Boltzmann's constant, {number(BOLTZMANN, 7)} eV/K")
    return line.replace("= -", "= −"), "; ".join(said) + "."
