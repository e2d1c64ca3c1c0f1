"""Valid cases over wide ranges, each from its seed."""

import math
import random


class Dice(random.Random):
    def decades(self, low, high):
        return float(f"{math.exp(self.uniform(math.log(low), math.log(high))):.3g}")

    def sometimes(self, chance, value, otherwise=0):
        return value if self.random() < chance else otherwise


def substrate_of(dice):
    return {"precursor": dice.decades(1e-4, 0.1), "contact_angle": dice.decades(5, 60),
            "slip_length": dice.sometimes(0.4, dice.decades(1e-4, 1)),
            "exponents": dice.choice([[3, 2], [3, 2], [4, 3], [9, 3], [3.5, 2.2]])}


def film(dice, substrate, domain):
    """Returns the start, the domain's length and the time in which the film changes."""
    precursor, (m1, m2) = substrate["precursor"], substrate["exponents"]
    h = precursor * dice.decades(3, 300)
    strength = (1 - math.cos(math.radians(substrate["contact_angle"]))) * (
        (m1 - 1) * (m2 - 1) / (m1 - m2) / precursor)
    k = math.sqrt(strength / h * (m2 * (precursor / h)**m2 - m1 * (precursor / h)**m1) / 2)
    time = 1 / (k**4 * (h**3 / 3 + substrate["slip_length"] * h**2))
    k *= dice.uniform(0.7, 1.2)
    phase = {"axisymmetric": 3.8317059702, "planar": math.pi}[domain["geometry"]]
    if domain["boundary"] == "periodic":
        phase *= 2
    start = {"thickness": h, "wavenumber": k,
             "amplitude": dice.choice([-1, 1]) * dice.decades(1e-4, 0.5)}
    return start, phase / k, time * dice.decades(0.5, 1e3), time


def drop(dice, substrate, domain):
    substrate["contact_angle"] = dice.sometimes(0.85, substrate["contact_angle"])
    angle = dice.decades(8, 50)
    height = substrate["precursor"] * dice.decades(10, 1e4)
    radius = height / (1 - math.cos(math.radians(angle)))
    base = radius * math.sin(math.radians(angle))
    # A wider one ends in a thin toe, as `check` would say.
    smoothing = min(base / dice.decades(10, 50), 100 * substrate["precursor"])
    start = {"shape": "drop", "radius": radius, "angle": angle,
             "smoothing": dice.sometimes(0.6, smoothing)}
    time = base**4 / (height**3 + 3 * substrate["slip_length"] * height**2)
    sides = 2 if domain["boundary"] == "periodic" else 1
    return start, sides * base * dice.uniform(2, 5), time * dice.decades(0.1, 1e8), time


def hole(dice, substrate, domain):
    h = substrate["precursor"] * dice.decades(5, 1e3)
    slope = math.radians(substrate["contact_angle"])
    radius = h / slope * dice.uniform(2, 6)
    start = {"shape": "hole", "thickness": h, "radius": radius,
             "smoothing": radius * dice.uniform(0.3, 1)}
    time = radius / slope**3 / (1 + 3 * substrate["slip_length"] / h)
    sides = 2 if domain["boundary"] == "periodic" else 1
    return start, sides * radius * dice.uniform(3, 8), time * dice.decades(0.1, 1e3), time


def step(dice, substrate, domain):
    h = substrate["precursor"] * dice.decades(20, 1e3)
    length = h * dice.decades(20, 100)
    rise = dice.uniform(0.1, 0.5) * h
    side = f"cos(2*pi*x/{length})" if domain["boundary"] == "periodic" else f"{length / 2} - x"
    time = h / (1 + 3 * substrate["slip_length"] / h)
    start = {"shape": "formula", "height": f"{h} + {rise}*sign({side})"}
    return start, length, time * dice.decades(10, 1e4), time


def fluid_of(dice, time, substrate):
    """Its relaxation time is up to that in which the film changes."""
    if dice.random() < 0.35:
        return {}
    longest = time * dice.decades(1e-4, 1)
    law = dice.sometimes(0.15, "reduced", "linear")
    if law == "reduced":
        # Beyond the paper's strain, its contact line sheds hundreds of droplets, which takes hours.
        slope = math.radians(max(substrate["contact_angle"], 10))
        longest = min(longest, 500 * substrate["precursor"] / slope**3)
    if dice.random() < 0.8:
        return {"law": law, "relaxation_time": longest,
                "retardation_time": longest * dice.decades(0.01, 1)}
    return {"law": law, "spectrum": {"times": [longest, longest / 7, longest / 60],
                                     "shares": [dice.uniform(0.05, 0.3) for _ in range(3)]}}


def random_case(seed):
    dice = Dice(seed)
    geometry = dice.sometimes(0.3, "axisymmetric", "planar")
    domain = {"geometry": geometry, "mesh": "adaptive",
              "boundary": dice.sometimes(0.3 * (geometry == "planar"), "periodic", "wall")}
    substrate = substrate_of(dice)
    shape = dice.choices([film, drop, hole, step], [4, 4, 1.5, 0.5])[0]
    initial, domain["length"], end, time = shape(dice, substrate, domain)
    case = {"fluid": fluid_of(dice, time, substrate), "substrate": substrate, "domain": domain,
            "initial": initial, "time": {"end": end, "tolerance": dice.decades(1e-7, 1e-3)}}
    if case["fluid"]:
        at_rest = [] if "spectrum" in case["fluid"] else ["at-rest"]
        # A corner has no finite stress, as `check` would say.
        stressed = [] if initial.get("smoothing") == 0 else ["flowing", *at_rest]
        initial["stress"] = dice.choice(["unstressed", *stressed])
    if dice.random() < 0.25:
        case["gravity"] = {"strength": dice.decades(0.01, 3) / domain["length"]**2,
                           "tilt": dice.choice([0, 180])}
    return case
