"""The presets by topic, in the order in which they are offered."""

from typing import NamedTuple


class Topic(NamedTuple):
    """Six ``presets`` fill the rows of cards at every width of the screen."""

    title: str
    summary: str
    presets: tuple[str, ...]


TOPICS = (
    Topic(
        "Tunnelling and barriers",
        "A wave gets through where a ball would not, and turns back where a ball would go on.",
        ("barrier", "double_well", "double_barrier", "ammonia", "step", "eckart"),
    ),
    Topic(
        "Spreading, swinging and bouncing",
        "Everyday motions, as a wave makes them.",
        ("free", "squeezed", "bouncer", "pendulum", "mirror", "argon"),
    ),
    Topic(
        "Waves that come back",
        "A packet moves off or falls to pieces, and later is just as it began.",
        ("box", "beats", "ring", "hydrogen", "revival", "bloch"),
    ),
    Topic(
        "Vibrating molecules",
        "A chemical bond is a spring, but not a perfect one.",
        ("h2", "hcl", "co", "i2", "oh", "i2_b"),
    ),
    Topic(
        "Shaken traps and laser light",
        "Push at the right rhythm, and a particle takes up energy.",
        ("forced", "quench", "transport", "paul_trap", "rabi", "oh_laser"),
    ),
    Topic(
        "Jumping between curves",
        "When its electrons can rearrange, a molecule goes two ways at once.",
        ("nai_crossing", "nai_pump", "pump_probe", "tully_1", "tully_2", "tully_3"),
    ),
    Topic(
        "Waves in a plane",
        "With a second dimension a wave can go round things, and two particles can become entangled.",
        ("double_slit", "billiard", "magnetic", "two_mode", "henon_heiles", "collision"),
    ),
    Topic(
        "Molecules with two coordinates",
        "Two bonds share their energy, and two surfaces can touch.",
        ("two_morse", "nocl", "conical"),
    ),
    Topic(
        "The paper's examples",
        "The three cases in B. M. Garraway's “Extended Gaussian wave packet dynamics”.",
        ("morse", "morse_excited", "nai"),
    ),
)
