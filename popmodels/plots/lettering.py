"""Words written inside a plot, each where it covers nothing."""

import numpy as np
from matplotlib.axes import Axes

from .style import INK

CELLS = 128  # along each side of the map of what is taken
LETTER = 0.62  # the mean width of a letter, in font sizes
LINE = 1.35  # the height of a line, likewise
POINTS_PER_INCH = 72
ALONG = (0.5, 0.65, 0.35, 0.8, 0.2, 0.9, 0.1)  # shares of a curve's length to try, the best first
BESIDE = 0.85  # lines between a curve and the middle of its label
BREATHING = (3, 2.2, 1.6, 1.25, 1.05)  # times its size: the room to try for a region's name
STRAIGHT = 0.97  # the least ratio of a chord to its arc, where a label runs along a curve


class Lettering:
    """Writes on `ax`, and remembers what is taken. Places are shares of its width and height."""

    def __init__(self, ax: Axes) -> None:
        self._ax = ax
        self._points = np.array(ax.bbox.size) * POINTS_PER_INCH / ax.figure.dpi
        self._taken = np.zeros((CELLS, CELLS), bool)
        self._paths: list[np.ndarray] = []

    def reserve_line(self, path: np.ndarray) -> None:
        """Keep words off the line through the rows of `path`."""
        self._paths.append(path)
        pieces = int(2 * CELLS * abs(np.diff(path, axis=0)).max()) + 2
        self._taken[self._cells(np.linspace(path[:-1], path[1:], pieces))] = True

    def reserve_marker(self, place: np.ndarray, size: float) -> None:
        """Keep words off a marker of `size` points."""
        self._taken[self._cells(self._box(place, np.array([size, size]), 0))] = True

    def along(self, words: str, path: np.ndarray, size: float, color: str) -> bool:
        """Write beside a curve, parallel to it, if there is room."""
        extent = _extent(words, size)
        drawn = path * self._points
        lengths = np.append(0, np.linalg.norm(np.diff(drawn, axis=0), axis=1).cumsum())
        for share in ALONG:
            stops = share * lengths[-1] + extent[0] * np.array([-0.5, 0, 0.5])
            start, middle, end = np.transpose([np.interp(stops, lengths, row) for row in drawn.T])
            chord = end - start if end[0] >= start[0] else start - end
            if np.linalg.norm(chord) < STRAIGHT * extent[0]:
                continue
            if self._is_near_another(path, middle, extent[1]):
                continue
            angle = np.arctan2(chord[1], chord[0])
            if angle < np.radians(-89):  # upright words read upward
                angle += np.pi
            offset = BESIDE * extent[1] * np.array([-np.sin(angle), np.cos(angle)])
            for place in (middle + offset, middle - offset):
                if self._write(words, place / self._points, size, angle, color):
                    return True
        return False

    def beside(self, words: str, place: np.ndarray, size: float) -> bool:
        """Write next to a marker, if there is room."""
        reach = (_extent(words, size) / 2 + size) / self._points
        ways = ((0, 1), (1, 0), (-1, 0), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1))
        return any(self._write(words, place + reach * way, size) for way in ways)

    def inside(self, words: str, region: np.ndarray, size: float) -> bool:
        """Write in the roomiest part of a region, which is a mask over the axes, if it fits."""
        rows, columns = (np.linspace(0, n - 1, CELLS).astype(int) for n in region.shape)
        blocked = self._taken | ~region[np.ix_(rows, columns)]
        sums = np.pad(blocked.cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0)))
        extent = _extent(words, size)
        for room in BREATHING:
            box = extent + (room - 1) * min(extent[0], 4 * extent[1])
            w, h = np.ceil(CELLS * box / self._points).astype(int)
            counts = sums[h:, w:] - sums[:-h, w:] - sums[h:, :-w] + sums[:-h, :-w]
            corners = np.argwhere(counts == 0)[:, ::-1]
            if len(corners):
                best = corners[np.linalg.norm(corners - corners.mean(axis=0), axis=1).argmin()]
                return self._write(words, (best + np.array([w, h]) / 2) / CELLS, size)
        return False

    def _is_near_another(self, path: np.ndarray, point: np.ndarray, distance: float) -> bool:
        """Whether a label at this point of a path could be taken for that of another."""
        others = (other * self._points for other in self._paths if not np.array_equal(other, path))
        return any(np.linalg.norm(other - point, axis=1).min() < distance for other in others)

    def _write(
        self, words: str, place: np.ndarray, size: float, angle: float = 0, color: str = INK
    ) -> bool:
        covered = self._box(place, _extent(words, size) * (1, 0.75), angle)
        if covered.min() < 0 or covered.max() > 1 or self._taken[self._cells(covered)].any():
            return False
        self._taken[self._cells(covered)] = True
        self._ax.text(
            place[0],
            place[1],
            words,
            size=size,
            color=color,
            ha="center",
            va="center",
            rotation=np.degrees(angle) % 360,
            rotation_mode="anchor",
            transform=self._ax.transAxes,
            parse_math=False,
        )
        return True

    def _box(self, place: np.ndarray, extent: np.ndarray, angle: float) -> np.ndarray:
        """Places that fill a turned box, whose `extent` is in points."""
        u, v = np.meshgrid(*(np.linspace(-side / 2, side / 2, int(side) + 2) for side in extent))
        turned = [u * np.cos(angle) - v * np.sin(angle), u * np.sin(angle) + v * np.cos(angle)]
        return place + np.stack(turned, axis=-1) / self._points

    def _cells(self, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        cells = (CELLS * places).astype(int).clip(0, CELLS - 1)
        return cells[..., 1], cells[..., 0]


def _extent(words: str, size: float) -> np.ndarray:
    """The width and height of the words, in points."""
    lines = words.splitlines()
    return size * np.array([LETTER * max(map(len, lines)), LINE * len(lines)])
