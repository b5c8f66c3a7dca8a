"""Parts of headings that speak for or against a reading of a column's contents."""

import re
from typing import Literal

from taktline.connector.names import fold, unaccented
from taktline.connector.tables.headings import split_unit
from taktline.model.schema.aliases import SHARED_HEADINGS

Side = Literal["Predecessors", "Successors"]


def _pattern(stems: str, words: str = "") -> re.Pattern[str]:
    """Stems match anywhere in a heading, and words only whole."""
    whole = [rf"(?<![^\W\d_]){each}s?(?![^\W\d_])" for each in unaccented(words).split()]
    return re.compile("|".join([*unaccented(stems).split(), *whole]))


_SIDES: dict[Side, re.Pattern[str]] = {
    "Predecessors": _pattern(
        "predec preced(?:en|ing) prereq anteced antecess anterior anterieur vorganger voorgang "
        "poprzed предш попередн 紧前 緊前 先行 前置 선행",
        "pred previous prev",
    ),
    "Successors": _pattern(
        "successor successeur sucesor sucessor successiv nachfolg opvolg następn siguiente suivant "
        "последу 紧后 緊後 后续 後続 후행 후속",
        "succ next follower",
    ),
}
_EXACT_SIDES = {side: set(map(fold, SHARED_HEADINGS[side.lower()])) for side in _SIDES}
# What ERPs and planners keep beside their work, and whose values may look like ids or times.
_ORDINARY = _pattern(
    "priorit priorid priorytet приоритет 优先 優先 quantit cantidad menge anzahl количеств 数量 "
    "parent übergeordn родител level nivel niveau ebene уровень station estaci 工位 group grupo "
    "gruppe categor kategor revisi version weight gewicht kosten price preis precio стоимост "
    "material operator worker operari mitarbeiter critic kritisch milestone meilenstein "
    "efficien effizien utili[sz] allocat scrap ausschuss yield slack float puffer holgura",
    "prio qty count crew team people staff men rank class grade phase stage shift zone area "
    "line plant week year lot batch size cost coste costo cout rate peso poids padre pai summary "
    "wbs copy old legacy risk skill tool bay cell rev seq sequence position pos index unit",
)
_PARENT = _pattern(
    "parent übergeordn родител superior 父 上级 親 group grupo gruppe",
    "padre pai summary wbs phase copy old legacy",
)
_COUNT = re.compile(r"\bcount\b|(?:number|no\.?|#) of|anzahl")
_PLAINLY_LINKS = re.compile("predec|succ?ess?or")
_PROGRESS = _pattern(
    "complet conclu progress avan[czç] fertig erledigt achev realis realiz voltooid gereed ukończ "
    "tamamlan выполн заверш 完成 进度 進捗 達成 완료",
    "done",
)


def side_of(heading: str) -> Side | None:
    """The direction of the links under a heading, if its words give one."""
    name, text = fold(split_unit(heading)[0]), unaccented(heading)
    sides = [side for side in _SIDES if name in _EXACT_SIDES[side]]
    sides = sides or [side for side, pattern in _SIDES.items() if pattern.search(text)]
    is_other = _COUNT.search(text) or (_ORDINARY.search(text) and not _PLAINLY_LINKS.search(text))
    return sides[0] if len(sides) == 1 and not is_other else None  # Not "Next station".


def is_ordinary(heading: str) -> bool:
    """Whether it names something that is neither a link nor a time, such as a priority."""
    text = unaccented(heading)
    return not side_of(heading) and bool(_ORDINARY.search(text) or _COUNT.search(text))


def is_parent(heading: str) -> bool:
    """Whether it names the row that a row belongs to, or copies."""
    return bool(_PARENT.search(unaccented(heading))) and not side_of(heading)


def is_progress(heading: str) -> bool:
    """Whether it speaks of how much is done."""
    return bool(_PROGRESS.search(unaccented(heading)))
