"""Which columns of a table are coordinates."""

import numpy as np

from engine.files.table.columns import Column
from engine.files.table.reader import FileTable
from engine.files.table.times import has_times

_BEFORE = (
    r"(?:turbine|wtg?|wea|t|home|house|receptor|point|pos|position|coord|coordinate"
    r"|utm\d*[ns]?|wgs84|etrs89|local|grid|gk|rd|bng|osgb|mga|sweref99(?:tm)?)*"
)
_AFTER = (
    r"(?:m|ft|feet|deg|degrees|dd|decimal|coord|coordinates?|koordinate?|pos|position|utm\d*[ns]?|wgs84|etrs89"
    r"|gk|rd|bng|osgb|sweref99(?:tm)?)*"
)
_LONGITUDE = _BEFORE + r"(?:x?lon|x?long|lng|longitude|longitud|lange|lae?ngengrad)" + _AFTER + "e?"
_LATITUDE = _BEFORE + r"(?:y?lat|latitude|latitud|breite|breitengrad)" + _AFTER + "n?"
_EAST = _BEFORE + r"(?:x|e|east|eastings?|rechtswert|rw|[oø]st|est|este|ostwert|xeasting|eastingx)" + _AFTER
_NORTH = (
    _BEFORE + r"(?:y|n|north|northings?|hochwert|hw|norr|norte|nord|nordwert|ynorthing|northingy)" + _AFTER
)


def named_axes(table: FileTable) -> tuple[Column, Column, bool] | None:
    """East, north, and whether their names say degrees."""
    for east_names, north_names in ((_LONGITUDE, _LATITUDE), (_EAST, _NORTH)):
        if (east := table.find(east_names)) and (north := table.find(north_names)):
            return east, north, east_names == _LONGITUDE
    return None


def holds_positions(table: FileTable) -> bool:
    if table.has_header:
        # A table of wind by direction has columns N and E too, and also S and W.
        return named_axes(table) is not None and not (table.find("s|south") and table.find("w|west"))
    numeric = [column for column in table.columns if column.is_numeric]
    if not 2 <= len(numeric) <= 6 or table.row_count > 2000 or has_times(table):
        return False
    # Coordinates come in pairs: both past any speed or direction, or both in degrees and close together.
    values = [np.nan_to_num(table.numbers(column)) for column in numeric]
    in_metres = sum(abs(column).max() > 360 for column in values)
    in_degrees = sum(0 < np.ptp(column) < 1 and abs(column).max() > 1.5 for column in values)
    return bool(max(in_metres, in_degrees) >= 2) or len(numeric) < len(table.columns)
