"""Small operations on Shapely shapes."""

import shapely
from shapely.geometry.base import BaseGeometry

from .people import Array


def areas(shape: BaseGeometry) -> BaseGeometry:
    """Without the stray lines and points that an overlay leaves."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    return shapely.multipolygons(parts[shapely.area(parts) > 1e-8]) or shapely.MultiPolygon()


def centre_of(shape: BaseGeometry) -> Array:
    """The centroid if it lies in the shape, else some point well inside."""
    centre = shape.centroid
    return shapely.get_coordinates(centre if shape.intersects(centre) else shape.representative_point())[0]
