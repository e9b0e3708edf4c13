"""Strava's account export: a folder of activities, and a list with their names and sports."""

import csv
import re
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from drivers.files.containers.places import Place
from drivers.files.exports.common import Entry, Listed, NoActivity, by_suffix
from drivers.files.tables.headings import squash

_LIST, _FOLDER = "activities.csv", "activities"
# The headings are in the account's language. Under others than these, Strava's order holds.
_NAME_AT, _SPORT_AT = 2, 3
_NAME_HEADINGS = "Activity Name, Name der Aktivität, Naam van activiteit, Nome attività"
_SPORT_HEADINGS = (
    "Activity Type, Aktivitätsart, Activiteitstype, Type d'activité, Tipo attività, Тип активности"
)
# A sport is in the account's language too. These are the spellings that other readers of the
# export have met, in German, Dutch, French, Spanish, Italian, Portuguese, Russian and Japanese.
# Of any other, the track decides.
_SPELLINGS = {
    "hiking": "Wandern, Wanderung, Hiken, Randonnée, Senderismo, Trilha, Поход, ハイキング",
    "walking": "Spaziergang, Gehen, Wandeling, Marche, Caminata, Caminhada, Ходьба, ウォーキング",
    "running": "Lauf, Laufen, Virtueller Lauf, Hardloopsessie, Hardlopen, Course à pied, Trail, "
    "Course virtuelle, Carrera, Carrera de montaña, Carrera virtual, Corsa, Corsa virtuale, "
    "Corrida, Corrida em trilha, Corrida virtual, Бег, Забег, ランニング, トレイルラン",
    "snowshoeing": "Schneeschuhwandern, Raquette à neige",
    "cycling": "Radfahrt, Radfahren, Virtuelle Radfahrt, E-Bike-Fahrt, E-Bike-Radfahrt, "
    "Mountainbike-Fahrt, E-Mountainbike-Fahrt, Gravel-Fahrt, Fietsrit, Virtuele fietsrit, "
    "E-fietsrit, Gravelrit, Vélo, Vélo virtuel, Vélo électrique, VTT, VTT électrique, Gravel, "
    "Bicicleta, Bicicleta virtual, Bicicleta eléctrica, Bicicleta de montaña, "
    "Bicicleta de gravilla, Ciclismo, Pedalata virtuale, Pedalada, Pedalada virtual, "
    "Volta de bicicleta, Велосипед, Заезд, Велозаезд, Виртуальный заезд, "
    "Заезд на электровелосипеде, Горный велозаезд, ライド, サイクリング, バーチャルライド",
    "swimming": "Schwimmen, Zwemmen, Natation, Natación, Nuotata, Natação, Плавание, 水泳, スイム",
    "rowing": "Rudern, Roeien, Aviron, Remo, Canottaggio, Гребля",
    "cross-country skiing": "Nordic Ski, Roller Ski, Langlauf, Skilanglaufen, Ski de fond, "
    "Ski nordique, Ski à roulettes",
    "alpine skiing": "Ski Alpin, Alpinski",
    "skating": "Roller, Patinage sur glace",
    "sailing": "Voile, Planche à voile, Парусный спорт",
}
_SPORTS = {squash(own): sport for sport, names in _SPELLINGS.items() for own in names.split(",")}


@dataclass(frozen=True)
class Strava:
    activities: Place
    table: Place

    def entry(self, file: Place) -> Entry:
        if not file.label.startswith(f"{self.activities.label}/"):
            return NoActivity()  # its other GPX files are planned routes
        return self._listed.get(_number(file.name)) or by_suffix(file)

    @cached_property
    def _listed(self) -> dict[str, Listed]:
        member = self.table.member()
        listed, name_at, sport_at = {}, _NAME_AT, _SPORT_AT
        before_file = re.search(rf'([,;\t|])[ "]*{_FOLDER}/', member.head_text)
        with suppress(csv.Error), member.open_text() as text:
            separator = before_file[1] if before_file else max(",;\t", key=member.head_text.count)
            for row in csv.reader(text, delimiter=separator, skipinitialspace=True):
                if file := next((cell for cell in row[::-1] if _is_file(cell)), None):
                    name, sport = ("".join(row[at : at + 1]).strip() for at in (name_at, sport_at))
                    listed[_number(file)] = Listed(name, _SPORTS.get(squash(sport), sport))
                elif not listed:
                    name_at = _column(row, _NAME_HEADINGS, name_at)
                    sport_at = _column(row, _SPORT_HEADINGS, sport_at)
        return listed


def _column(row: list[str], headings: str, otherwise: int) -> int:
    known = set(map(squash, headings.split(",")))
    return next((at for at, cell in enumerate(row) if squash(cell) in known), otherwise)


def _is_file(cell: str) -> bool:
    return cell.startswith(f"{_FOLDER}/")


def _number(path: str) -> str:
    """Without its suffixes, since people unpack the .gz files."""
    return path.rpartition("/")[2].partition(".")[0]


def find(folder: Place) -> Strava | None:
    top = folder.parent if folder.name == _FOLDER else folder
    if top and (table := top.child(_LIST)) and (activities := top.child(_FOLDER)):
        return Strava(activities, table)
    return None
