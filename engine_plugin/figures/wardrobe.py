"""Who gets which body, clothes and colours. It all follows from a person's seed and traits."""

from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..render.appearance import CHILD, ELDER, Appearance, seeded_random
from .assembly import SLOTS
from .carried import CARRIED
from .manners import all_manners, choose_manners, holds_a_phone
from .skeleton import STATURE

_SKIN = [0xEABFA3, 0xE3B393, 0xDBA886, 0xD09C78, 0xBF8B68, 0xA67554, 0x8A5E43, 0x704A36]
_DARK_HAIR = [0x1F1A19, 0x2A201C, 0x35261E, 0x241D1C, 0x1B1819, 0x3E2C21, 0x2A201C, 0x8E8B89]
_ANY_HAIR = [0x241D1C, 0x3E2C21, 0x573A26, 0x6F4A2C, 0xA87C48, 0xCFAC6E, 0x93482A, 0xB4B0AA]
_TOPS = [0x30343C, 0x2E3F5C, 0x66707C, 0x56654A, 0xB9AE9A, 0x44688C, 0x7A3B46, 0xE9E4D8]
_TOPS += [0x9DB9D2, 0x8FA98A, 0xF2EFE8, 0x2F7F80, 0xD9A09A, 0xBD6240, 0xDDA83E, 0xC8443C]
# The first three are also for suits.
_COATS = [0x2B2E36, 0x2C3A55, 0x555A62, 0x4F5A42, 0x6B4A36, 0x48627F, 0xB08A5C, 0xC9B592, 0x7A3039, 0xC4703A]
_BOTTOMS = [
    0x26282E,
    0x2B374F,
    0x3A5072,
    0x54708F,
    0x4A4C52,
    0xB5A07C,
    0x595C48,
    0x33405A,
    0x5E4A3C,
    0xD2C9B6,
]
_SHIRTS = [0xF0EDE6, 0xF0EDE6, 0xBCD0E2, 0xDCD2BE, 0x3A3D45, 0xD8B25C]
_ACCENTS = [0x33363D, 0x7B5236, 0x36506E, 0xA7472F, 0xC99A45, 0x4A6650, 0xCDBB98, 0x7A3B46]
_FOOTWEAR = [
    (0x232226, 0x18171A),
    (0x54382A, 0x2A201B),
    (0x8A5E3C, 0xCBB898),
    (0xECEAE4, 0xD2CEC4),
    (0x38445C, 0xECEAE4),
]

_CREW, _SCOOP, _VEE, _OPEN = range(4)
_STOCK = 8192  # different people, before their traits
_SMILE = 4 << 5  # among the bits of `_details`
_WHISKERS = 4 << 2 | 4 << 3
_GREY_HAIR = [0xB4B0AA, 0xD8D6D2, 0x96938F]
_CHILDS_HEAD = 0.2  # larger for its body than an adult's, as a share
_CHEER = np.array([0, 0, 0.4, 0.4, -0.4], np.float32)  # what each trait adds to the chance of a smile


class _Outfit(NamedTuple):
    often: int
    top: str
    sleeves: str
    legwear: str
    skirt: str | None = None
    necklines: tuple[int, ...] = (_CREW,)
    matching: bool = False  # a dress or a suit: one colour above and below


_MENS = [
    _Outfit(3, "loose", "short", "trousers", necklines=(_CREW, _CREW, _VEE)),
    _Outfit(2, "loose", "short", "shorts"),
    _Outfit(2, "tucked", "rolled", "slim", necklines=(_VEE,)),
    _Outfit(1, "tucked", "long", "trousers", necklines=(_VEE,)),
    _Outfit(3, "jumper", "long", "slim"),
    _Outfit(3, "jacket", "wide", "trousers", necklines=(_OPEN,)),
    _Outfit(1, "jacket", "wide", "trousers", necklines=(_OPEN,), matching=True),
    _Outfit(1, "coat", "wide", "slim", "coat", (_OPEN,)),
]
_WOMENS = [
    _Outfit(2, "loose", "short", "slim", necklines=(_SCOOP, _VEE)),
    _Outfit(1, "fitted", "none", "shorts", necklines=(_SCOOP,)),
    _Outfit(2, "tucked", "rolled", "trousers", necklines=(_VEE, _SCOOP)),
    _Outfit(2, "jumper", "long", "slim"),
    _Outfit(2, "jacket", "long", "slim", necklines=(_OPEN,)),
    _Outfit(1, "fitted", "long", "bare", "skirt", (_CREW, _SCOOP)),
    _Outfit(1, "fitted", "short", "bare", "flared", (_SCOOP, _VEE)),
    _Outfit(2, "fitted", "none", "bare", "flared", (_SCOOP, _VEE), matching=True),
    _Outfit(1, "fitted", "short", "bare", "skirt", (_SCOOP,), matching=True),
    _Outfit(2, "coat", "wide", "boots", "coat", (_OPEN,)),
]
# How often, hair, headwear.
_MENS_HEADS = [
    (5, "short", None),
    (4, "quiff", None),
    (2, "cropped", None),
    (2, "curly", None),
    (1, "receding", None),
    (1, "cropped", "cap"),
    (1, "cropped", "beanie"),
]
_WOMENS_HEADS = [
    (3, "long", None),
    (3, "wavy", None),
    (3, "tied", "ponytail"),
    (2, "bob", None),
    (2, "tied", "bun"),
    (2, "curly", None),
    (1, "long", "brimmed"),
]


class _Stock(NamedTuple):
    """All that follows from a seed alone, made beforehand so that a newcomer costs a frame little."""

    looks: NDArray[np.float32]
    quirks: NDArray[np.float32]  # how far their bearing strays from their traits
    women: NDArray
    habits: NDArray
    bags: NDArray  # with free hands, and with a phone
    moods: NDArray[np.float32]


def dress(looks: NDArray[np.float32], seeds: NDArray[np.uint32], traits: NDArray) -> None:
    stock, rows = _stock(), (seeds % _STOCK).astype(np.intp)
    manners = choose_manners(traits + stock.quirks[rows], stock.women[rows], stock.habits[rows])
    reading = holds_a_phone()[manners]
    looks[:, : Appearance.GAZE_REACH] = stock.looks[rows]
    looks[:, Appearance.MANNER] = manners
    looks[reading, Appearance.GAZE_REACH] = 0.1
    looks[:, Appearance.OUTFIT + 1] += stock.bags[reading.astype(np.intp), rows]
    looks[:, Appearance.OUTFIT + 2] += _SMILE * (stock.moods[rows] < 0.55 + traits @ _CHEER)


def dress_for_age(looks: NDArray[np.float32], ages: NDArray) -> None:
    """Children have large heads, slight builds and bright tops. The elderly stoop, and are grey."""
    children, elders, lot = ages == CHILD, ages == ELDER, looks[:, Appearance.SEED]
    above, details = looks[:, Appearance.OUTFIT + 1 : Appearance.OUTFIT + 3].astype(int).T
    empty_handed = above % _variant("carried", *CARRIED[0])
    reading = holds_a_phone()[looks[:, Appearance.MANNER].astype(np.intp)]
    looks[:, Appearance.OUTFIT + 1] = np.where(np.where(reading, elders, children), empty_handed, above)
    hair, top = Appearance.COLOURS + 1, Appearance.COLOURS + 2

    looks[children, Appearance.OUTFIT + 2] = details[children] & ~_WHISKERS
    looks[children, Appearance.HEAD] = _CHILDS_HEAD
    looks[children, Appearance.BUILD] = np.minimum(looks[children, Appearance.BUILD], 0)
    looks[children, top] = _one_of(_TOPS[8:], lot[children])
    looks[children & np.isin(looks[:, hair], (_ANY_HAIR[-1], _DARK_HAIR[-1])), hair] = _DARK_HAIR[0]
    balding = children & (above >> 4 & 15 == _variant("hair", "receding") >> 4)
    looks[balding, Appearance.OUTFIT + 1] += _variant("hair", "short") - _variant("hair", "receding")
    looks[elders, Appearance.MANNER] = len(all_manners()) - 1
    looks[elders, hair] = _one_of(_GREY_HAIR, lot[elders])


@cache
def _stock() -> _Stock:
    seeds = np.arange(_STOCK, dtype=np.uint32)
    sex, outfit, hairdo, bag, habit, tall, taller, heavy, heavier = seeded_random(seeds, 9, purpose=1)
    women, habits = (sex < 0.5).astype(int), (habit < 0.3).astype(int)
    outfits, heads = _tables()
    variants, neckline, outerwear, matching = _pick(outfits, women, outfit).T
    details, moods = _details(seeds, women, outerwear | matching)

    looks = np.zeros((_STOCK, Appearance.GAZE_REACH), np.float32)
    looks[:, Appearance.SCALE] = (np.where(women, 1.665, 1.775) + 0.14 * (tall + taller - 1)) / STATURE
    looks[:, Appearance.WIDTH] = 0.97 + 0.06 * heavier
    looks[:, Appearance.BUILD] = 1.35 * heavy**2.5 - 0.3
    looks[:, Appearance.OUTFIT] = variants
    looks[:, Appearance.OUTFIT + 1] = _pick(heads, women, hairdo)
    looks[:, Appearance.OUTFIT + 2] = neckline | details
    looks[:, Appearance.COLOURS : Appearance.COLOURS + 8] = _colours(seeds, outerwear, matching)
    bags = _carried()[women, outerwear, np.array([habits, habits + 1]), (bag * 99.99).astype(int)]
    return _Stock(looks, 0.6 * (seeded_random(seeds, 5, purpose=2).T - 0.5), women, habits, bags, moods)


def _variant(slot: str, *arguments: object) -> int:
    """A variant's number, shifted to its slot's four bits in one of two 24-bit words."""
    wanted = None if arguments[-1] is None else arguments
    return SLOTS[slot].variants.index(wanted) << 4 * (list(SLOTS).index(slot) % 6)


def _tables() -> tuple[list[NDArray], list[NDArray]]:
    outfits, heads = [], []
    for woman, clothes, hairdos in ((False, _MENS, _MENS_HEADS), (True, _WOMENS, _WOMENS_HEADS)):
        rows = []
        for outfit, turn in product(clothes, range(6)):
            worn = {
                "trunk": outfit.top,
                "arms": outfit.sleeves,
                "legs": outfit.legwear,
                "skirt": outfit.skirt,
            }
            variants = sum(_variant(slot, woman, garment) for slot, garment in worn.items())
            variants += _variant("hands", woman) + _variant("shoes", woman)
            neckline = outfit.necklines[turn % len(outfit.necklines)]
            rows += [(variants, neckline, neckline == _OPEN, outfit.matching)] * outfit.often
        outfits.append(np.array(rows))
        face = _variant("head", woman)
        styles = [face + _variant("hair", hair) + _variant("headwear", hat) for _, hair, hat in hairdos]
        heads.append(np.repeat(styles, [often for often, _, _ in hairdos]))
    return outfits, heads


def _one_of(choices: list | NDArray, lot: NDArray) -> NDArray:
    return np.asarray(choices).take((lot * len(choices)).astype(int), axis=0, mode="clip")


def _pick(by_sex: list[NDArray], women: NDArray, lot: NDArray) -> NDArray:
    return np.where(women, _one_of(by_sex[1], lot).T, _one_of(by_sex[0], lot).T).T


def _carried() -> NDArray:
    """By (woman, outerwear, hands free or in a habit or on a phone, a lot out of 100)."""
    woman, outerwear, busy, lot = np.indices((2, 2, 3, 100))
    wants = {
        "backpack": lot < 13,
        "satchel": lot < 17 + 16 * woman,
        "scarf": lot >= 75,
        "briefcase": (lot >= 55) & (busy == 0),
    }
    cases = [
        (woman == hers) & (busy == 2 if name == "phone" else (busy < 2) & wants[name] & (outerwear == bulky))
        for hers, bulky, name in CARRIED
    ]
    return np.select(cases, [_variant("carried", *variant) for variant in CARRIED])


def _details(seeds: NDArray, women: NDArray, plain: NDArray) -> tuple[NDArray, NDArray]:
    """The bits that `figure_paint.glsl` names, and a lot for the smile, which traits decide."""
    stripes, whiskers, glasses, mood, eyes = seeded_random(seeds, 5, purpose=3)
    flags = [
        (stripes < 0.12) & (plain == 0),
        women,
        (whiskers < 0.42) & (women == 0),
        (whiskers < 0.18) & (women == 0),
        glasses < 0.15,
        np.zeros_like(women),
        eyes < 0.25,
    ]
    return np.array(flags, int).T @ (4 << np.arange(len(flags))), mood


def _colours(seeds: NDArray, outerwear: NDArray, matching: NDArray) -> NDArray:
    """In the order of `Material`."""
    skin, hair, top, bottom, shoes, accent, shirt = seeded_random(seeds, 7, purpose=4)
    tops = np.where(outerwear, _one_of(_COATS, top * (1 - 0.7 * matching)), _one_of(_TOPS, top))
    uppers, soles = _one_of(_FOOTWEAR, shoes * (1 - 0.4 * outerwear)).T
    colours = [
        _one_of(_SKIN, skin**1.25),
        np.where(skin < 0.55, _one_of(_ANY_HAIR, hair), _one_of(_DARK_HAIR, hair)),
        tops,
        np.where(matching, tops, _one_of(_BOTTOMS, bottom)),
        uppers,
        _one_of(_ACCENTS, accent),
        _one_of(_SHIRTS, shirt),
        soles,
    ]
    return np.stack(colours, axis=1)
