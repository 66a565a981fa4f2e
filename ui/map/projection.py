"""Between a map's own positions and the degrees that Leaflet draws."""

from dataclasses import dataclass

import numpy as np

from engine.files.sites.features import DEGREES
from engine.files.sites.placing import from_site, to_site
from engine.study.layout_site import Georeference
from engine.units import Floats

# On the sphere that Leaflet measures its scale bar on.
_METRES_PER_DEGREE = 6_371_000 * np.pi / 180


@dataclass(frozen=True)
class Projection:
    """Without a frame, positions are degrees already. Plain metres are laid out on the equator, where the
    map is true to scale, counted from `anchor`.
    """

    frame: Georeference | None
    anchor: tuple[float, float] = (0.0, 0.0)

    @classmethod
    def around(cls, frame: Georeference | None, middle: Floats) -> Projection:
        east, north = np.round(middle, -5).tolist()
        return cls(frame, (east, north)) if frame else cls(None)

    @property
    def is_on_earth(self) -> bool:
        return self.frame is None or self.frame.metric_crs is not None

    def to_degrees(self, points: Floats) -> Floats:
        if self.frame is None or not len(points):
            return points
        if not self.is_on_earth:
            return (points - self.anchor) / _METRES_PER_DEGREE
        degrees = from_site(np.vstack([self.anchor, points]), DEGREES, self.frame)
        # A site across the 180th meridian stays in one piece.
        degrees[:, 0] = degrees[0, 0] + _wrapped(degrees[:, 0] - degrees[0, 0])
        return degrees[1:]

    def from_degrees(self, degrees: Floats) -> Floats:
        if not self.is_on_earth:
            return (degrees * _METRES_PER_DEGREE + self.anchor).round(1)
        degrees = np.column_stack([_wrapped(degrees[:, 0]), degrees[:, 1]])
        return degrees.round(5) if self.frame is None else to_site(degrees, DEGREES, self.frame).round(1)


def _wrapped(longitudes_deg: Floats) -> Floats:
    return (longitudes_deg + 180) % 360 - 180
