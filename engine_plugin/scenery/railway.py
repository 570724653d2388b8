"""Railway tracks beside platforms, and trains that stand on them."""

import numpy as np

from .look import Track
from .materials import Material, paint
from .mesh import MeshBuilder
from .site_plan import TRACK_WIDTH, SitePlan

PLATFORM_HEIGHT = 0.95  # m above the ballast
_GAUGE, _SLEEPERS_APART, _CARRIAGE = 1.435, 0.65, 18.0  # m
_BALLAST, _SLEEPER, _RAIL = paint("#7d766c", Material.GRAVEL), paint("#a9a49a"), paint("#4d4a48")
_BODY, _ROOF, _DARK, _WINDOW = paint("#eceef0"), paint("#9aa1aa"), paint("#24272c"), paint("#27384a")


def tracks(site: SitePlan) -> MeshBuilder:
    mesh = MeshBuilder()
    for track in filter(site.has, site.look.tracks):
        start, end = np.array(track.line) - site.origin
        x, y = end - start
        mesh.add(_track(track, float(np.hypot(x, y))), (*start, 0), float(np.arctan2(y, x)))
    return mesh


def _track(track: Track, length: float) -> MeshBuilder:
    """Along x from the origin, with the platform at a height of 0."""
    mesh, bed = MeshBuilder(), -PLATFORM_HEIGHT
    mesh.box((0, -TRACK_WIDTH / 2, bed - 0.05), (length, TRACK_WIDTH / 2, bed + 0.04), _BALLAST)
    for x in np.arange(0.3, length, _SLEEPERS_APART):
        mesh.box((x - 0.12, -1.2, bed), (x + 0.12, 1.2, bed + 0.09), _SLEEPER)
    for y in (-_GAUGE / 2, _GAUGE / 2):
        mesh.box((0, y - 0.04, bed), (length, y + 0.04, bed + 0.22), _RAIL)
    if track.train:
        first, last = track.train
        count = max(round((last - first) / _CARRIAGE), 1)
        carriage = _carriage((last - first) / count, track.colour)
        for index in range(count):
            mesh.add(carriage, (first + (index + 0.5) * (last - first) / count, 0, 0))
    return mesh


def _carriage(length: float, colour: str) -> MeshBuilder:
    """Centred on the origin. One half is built, and then turned to make the other."""
    half, end, side, livery = MeshBuilder(), length / 2 - 0.3, TRACK_WIDTH / 2 - 0.05, paint(colour)
    profile = [(side, -0.3), (side, 0.75), (side, 2.2), (side - 0.2, 2.55), (side - 0.7, 2.75), (0, 2.8)]
    for (y0, z0), (y1, z1), skin in zip(
        profile, profile[1:], (livery, _BODY, livery, _ROOF, _ROOF), strict=False
    ):
        half.faces([(-end, -y0, z0), (end, -y0, z0), (end, -y1, z1), (-end, -y1, z1)], skin)
    half.faces([(end, way * y, z) for way in (1, -1) for y, z in profile[::way][way < 0 :]], livery)
    half.box((end, -0.95, 1.0), (end + 0.02, 0.95, 2.1), _WINDOW)
    half.box((end, -0.5, -0.2), (end + 0.3, 0.5, 0.5), _DARK)
    half.box((0.45 * end, -1.1, 0.2 - PLATFORM_HEIGHT), (0.85 * end, 1.1, -0.3), _DARK)
    bays = max(round(2 * end / 1.8), 1)
    for bay, x in enumerate(np.linspace(-end, end, 2 * bays + 1)[1::2]):
        is_door, reach = bay % 3 == 1, 0.38 * 2 * end / bays
        half.panel(
            x - reach,
            x + reach,
            0 if is_door else 0.95,
            2.05 if is_door else 1.9,
            -side - 0.01,
            _DARK if is_door else _WINDOW,
        )
    mesh = MeshBuilder()
    mesh.add(half)
    mesh.add(half, turn=np.pi)
    return mesh
