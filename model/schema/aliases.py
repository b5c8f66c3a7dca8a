"""What tables, columns and choices are called in other languages and systems.

Each entry lists Spanish, French and German names, and then those of SAP, Odoo, ERPNext and
MS Project. The systems' names come from public sources, and are not tested on real exports.
"""

from typing import NamedTuple

from taktline.model.tables import ConstraintType


def _split(entries: dict[str, str]) -> dict[str, tuple[str, ...]]:
    return {key: tuple(names.split(", ")) for key, names in entries.items()}


TABLE_NAMES = _split(
    {
        "Stations": "Estaciones, Puestos, Puestos de trabajo, Postes, Postes de travail, "
        "Stationen, Arbeitsplätze, Work centers, Work centres, Workstations",
        "Work orders": "Órdenes, Órdenes de trabajo, Órdenes de fabricación, Tareas, Ordres, "
        "Ordres de travail, Ordres de fabrication, Tâches, Aufträge, Arbeitsaufträge, "
        "Fertigungsaufträge, Vorgänge, Job cards, Task table",
        "Profiles": "Perfiles, Profils, Métiers, Qualifikationen",
        "Areas": "Zonas, Bereiche, Zonen",
        "Modes": "Modos, Modi",
        "Constraints": "Restricciones, Contraintes, Bedingungen, Restriktionen, Einschränkungen",
        "Operators": "Operarios, Operadores, Opérateurs, Mitarbeiter, Werker",
        "Absences": "Ausencias, Abwesenheiten, Fehlzeiten",
        "Shifts": "Turnos, Équipes, Horaires, Schichten",
        "Holidays": "Festivos, Días festivos, Feriados, Jours fériés, Feiertage",
        "Resources": "Recursos, Ressources, Ressourcen, Betriebsmittel",
        "Serials": "Números de serie, Numéros de série, Seriennummern",
        "Actuals": "Reales, Datos reales, Notificaciones, Réalisé, Pointages, Rückmeldungen, "
        "Istdaten",
    }
)

# By column name, for every table that has the column; "Table: Column" is for one table only.
_HEADINGS = _split(
    {
        "Station": "Estación, Puesto, Puesto de trabajo, Centro de trabajo, Poste, "
        "Poste de travail, Arbeitsplatz, Work center, Work centre, Workstation, ARBPL",
        "Cycle time": "Tiempo de ciclo, Temps de cycle, Taktzeit, Zykluszeit",
        "Start": "Inicio, Comienzo, Début, Beginn, Anfang",
        "Shifts: Start": "Hora de inicio, Desde, Heure de début, Startzeit, Von",
        "End": "Fin, Ende",
        "Shifts: End": "Hora de fin, Hasta, Heure de fin, Endzeit, Bis",
        "Calendar": "Calendario, Calendrier, Kalender",
        "Unit": "Unidad, Unité, Einheit, Zeiteinheit, Unit for work, Work unit, ARBEH",
        "Work order": "Orden, Orden de trabajo, Orden de fabricación, OT, Ordre, Ordre de travail, "
        "Ordre de fabrication, OF, Auftrag, Arbeitsauftrag, Fertigungsauftrag, Auftragsnummer, "
        "Order number, Production order, AUFNR, Manufacturing order",
        "Work orders: Work order": "Nº, N°, Nr., Task ID",
        "Operation": "Operación, Vorgang, Arbeitsgang, Activity, Operation/Activity, VORNR",
        "Designation": "Descripción, Designación, Denominación, Nombre, Nombre de tarea, Libellé, "
        "Nom, Nom de la tâche, Bezeichnung, Beschreibung, Vorgangsname, Kurztext Vorgang, "
        "Operation short text, LTXA1, Task name",
        "Workload": "Carga, Carga de trabajo, Trabajo, Charge, Charge de travail, Travail, "
        "Arbeit, Aufwand, Arbeitsaufwand, ARBEI",
        "Duration": "Duración, Durée, Dauer, Expected duration, Expected time required, "
        "Operation time",
        "Setup": "Preparación, Tiempo de preparación, Préparation, Temps de préparation, Réglage, "
        "Rüstzeit, Rüsten",
        "Profile": "Perfil, Profil, Métier, Qualifikation",
        "Profiles": "Perfiles, Perfil, Profils, Profil, Métier, Qualifikationen, Qualifikation",
        "Operators": "Operarios, Operadores, Opérateurs, Effectif, Mitarbeiter, Werker, "
        "Anzahl Mitarbeiter, Number of capacities, ANZZL",
        "Min operators": "Mín operarios, Operarios mín, Mín operadores, Operadores mín, "
        "Min opérateurs, Opérateurs min, Effectif min, Min Mitarbeiter, Mitarbeiter min, "
        "Operators min, Crew min",
        "Max operators": "Máx operarios, Operarios máx, Máx operadores, Operadores máx, "
        "Max opérateurs, Opérateurs max, Effectif max, Max Mitarbeiter, Mitarbeiter max, "
        "Operators max, Crew max",
        "Area": "Zona, Bereich",
        "Areas": "Zonas, Zona, Bereiche, Bereich, Zonen",
        "Closes": "Cierra, Zonas cerradas, Ferme, Zones fermées, Sperrt, Gesperrte Bereiche",
        "Resource": "Recurso, Ressource, Betriebsmittel",
        "Resources": "Recursos, Recurso, Ressources, Ressource, Ressourcen, Betriebsmittel",
        "Predecessors": "Predecesoras, Predecesores, Prédécesseurs, Antécédents, Vorgänger, "
        "Blocked by",
        "Not before": "No antes de, Inicio más temprano, Pas avant, Début au plus tôt, Nicht vor, "
        "Frühester Start, Frühester Beginn",
        "Due": "Fecha límite, Vencimiento, Échéance, Date limite, Fällig, Fälligkeit, Termin, "
        "Stichtag",
        "Serial": "Número de serie, Nº de serie, Numéro de série, N° de série, Seriennummer, SERNR",
        "Variant": "Variante",
        "Variants": "Variantes, Variante, Varianten",
        "Travels": "Viaja, Voyage, Wandert",
        "Clock": "Reloj, Horloge, Zeitbasis",
        "Uninterrupted": "Sin interrupción, Sans interruption, Ohne Unterbrechung",
        "Fixed start": "Inicio fijo, Début imposé, Fester Anfang, Fester Start",
        "Status": "Estado, Statut, État, System status, Systemstatus",
        "Outline level": "Nivel de esquema, Niveau hiérarchique, Gliederungsebene",
        "Sequence": "Secuencia, Reihenfolge, Sequence ID",
        "Task": "Tarea, Tâche, Aufgabe",
        "Time": "Tiempo, Temps, Zeit",
        "Model": "Modelo, Modèle, Modell",
        "Demand": "Demanda, Demande, Bedarf",
        "Covers": "Cubre, Couvre, Deckt ab",
        "Cost": "Coste, Costo, Coût, Kosten",
        "Capacity": "Capacidad, Capacité, Kapazität",
        "Counts": "Cuenta, Compte, Zählt",
        "Type": "Tipo, Typ, Art",
        "From": "De, Desde, Predecesora, Prédécesseur, Von, Vorgänger",
        "Operators: From": "Desde, Du, Von, Válido desde, Valable du, Gültig ab",
        "Operators: Until": "Hasta, Au, Bis, Válido hasta, Valable jusqu'au, Gültig bis",
        "Absences: From": "Desde, Inicio, Fecha, Du, Début, Von, Beginn, Datum",
        "Absences: Until": "Hasta, Fin, Au, Jusqu'au, Bis, Ende",
        "Reason": "Motivo, Motif, Grund",
        "Team": "Equipo, Équipe",
        "Goal": "Objetivo, Objectif, Ziel",
        "Also needs": "También necesita, Nécessite aussi, Benötigt auch",
        "Assigned to": "Asignado a, Affecté à, Zugewiesen an",
        "To": "A, Hasta, Sucesora, Vers, Successeur, Nach, Bis, Nachfolger",
        "Lag": "Desfase, Espera, Décalage, Délai, Abstand, Zeitabstand, Wartezeit",
        "Operator": "Operario, Operador, Opérateur, Mitarbeiter, Werker",
        "Shift": "Turno, Équipe, Schicht",
        "Days": "Días, Jours, Tage, Wochentage",
        "Breaks": "Pausas, Descansos, Pauses, Pause, Pausen",
        "Date": "Fecha, Día, Jour, Datum, Tag",
        "Actual start": "Inicio real, Comienzo real, Début réel, Iststart, Istbeginn, "
        "Tatsächlicher Anfang, ActStartDateExecution, ISDD",
        "Actual end": "Fin real, Fin réelle, Istende, Tatsächliches Ende, ActFinishDateExecutn, "
        "IEDD",
        "Remaining": "Restante, Tiempo restante, Duración restante, Reste à faire, Restant, "
        "Durée restante, Rest, Restzeit, Restdauer, Verbleibende Dauer",
        "Complete": "% completado, Avance, % achevé, Avancement, % abgeschlossen, Fortschritt, "
        "Fertigstellungsgrad",
        "Incident": "Incidencia, Incidencias, Incidente, Aléa, Störung, Störungen",
        "Note": "Nota, Notas, Observaciones, Comentario, Remarque, Commentaire, Notiz, Bemerkung, "
        "Kommentar, Confirmation text",
    }
)

# What plants and lines both call the columns of their work, with the headings of Primavera and of
# textbooks. A table may have any of these for its own ends, so each counts only where no other
# heading gives that column. Within a list, the earlier word wins.
SHARED_HEADINGS = _split(
    {
        "id": "Task ID, Activity ID, Task code, Activity code, Task number, Task no, "
        "Activity number, Activity no, Element number, Element no, Operation number, Operation no, "
        "WBS ID, Work order, Task, Work element, Element, Activity, Operation, Tarea, Actividad, "
        "Elemento, Operación, Tâche, Activité, Aufgabe, Vorgang, Arbeitsgang",
        "name": "Task name, Activity name, Task description, Activity description, "
        "Element description, Operation description, Operation name",
        "time": "Duration, Original duration, Planned duration, Task duration, Activity duration, "
        "Task time, Activity time, Element time, Operation time, Processing time, Process time, "
        "Performance time, Standard time, Time required, Time, Duración, Tiempo, Durée, Temps, "
        "Dauer, Zeit",
        "predecessors": "Predecessor, Immediate predecessors, Immediate predecessor, "
        "Predecessor IDs, Predecessor ID, Predecessor tasks, Preceding tasks, Preceding task, "
        "Preceded by, Precedence, Precedents, Tasks that must precede, Must follow, Depends on, "
        "Dependencies, Dependency, Prerequisites, Prerequisite, Waits for, Precedencia, "
        "Precedencias, Precedentes, Antériorités, Tâches antérieures",
        "first day": "From, From date, Date from, Start date, Start, First day, Begin, Desde, "
        "Inicio, Du, Début, Von, Beginn",
        "successors": "Successor, Immediate successors, Immediate successor, Successor IDs, "
        "Successor ID, Successor tasks, Immediate followers, Followed by, Precedes, Blocks, "
        "Sucesoras, Sucesores, Successeurs, Nachfolger",
    }
)
# The columns that may give each of them, by table. A shared heading stands for the first.
SHARED_COLUMNS = {
    "Work orders": {
        "id": ("Work order",),
        "name": ("Designation",),
        "time": ("Duration", "Workload", "Run time"),
        "predecessors": ("Predecessors",),
        "successors": ("Successors",),
    },
    "Tasks": {
        "id": ("Task",),
        "name": ("Designation",),
        "time": ("Time", "Times by repetition"),
        "predecessors": ("Predecessors",),
        "successors": ("Successors",),
    },
}

# The time of day that goes with a date, where its heading is not that of the date with "time".
CLOCK_HEADINGS = {"Actual start": ("ISDZ",), "Actual end": ("IEDZ",)}

# Headings that any table may have for its own ends. They yield to a more telling one.
VAGUE_HEADINGS = ("ID", "Nº", "N°", "Nr.", "Name", "Nombre", "Nom")

# MS Project's abbreviations, in English, Spanish, French and German.
LINK_CODES: dict[ConstraintType, tuple[str, ...]] = {
    "precedence": ("FS", "FC", "FD", "EA"),
    "start-start": ("SS", "CC", "DD", "AA"),
    "finish-finish": ("FF", "EE"),
    "start-finish": ("SF", "CF", "DF", "AE"),
}
_EVENTS = {
    "S": ("start", "start", "comienzo", "inicio", "début", "Anfang"),
    "F": ("finish", "end", "fin", "fin", "fin", "Ende"),
}
_JOINING = ("to", "to", "a", "a", "à", "zu")


def _link_names(kind: ConstraintType, *more: str) -> str:
    """A type's codes, Primavera's too, and its names such as "start to start (SS)"."""
    codes = LINK_CODES[kind]
    first, second = (_EVENTS[letter] for letter in codes[0])
    names = [
        name
        for one, word, other in zip(first, _JOINING, second, strict=True)
        for name in (f"{one}-{other}", f"{one} {word} {other}")
    ]
    coded = [f"{name} ({code})" for name in names for code in codes]
    return ", ".join((*codes, f"PR_{codes[0]}", *names, *coded, *more))


CHOICE_NAMES = _split(
    {
        "precedence": _link_names(
            "precedence", "precedencia", "antériorité", "Vorrang", "Normalfolge"
        ),
        "start-start": _link_names("start-start", "Anfangsfolge"),
        "finish-finish": _link_names("finish-finish", "Endfolge"),
        "start-finish": _link_names("start-finish", "Sprungfolge"),
        "working": "working time, work, laborable, ouvré, Arbeitszeit",
        "elapsed": "elapsed time, clock, clock time, calendar, calendar time, transcurrido, "
        "écoulé, fortlaufend",
        "max lag": "maximum lag, espera máxima, desfase máximo, délai max, délai maximal, "
        "maximaler Abstand, Höchstabstand",
        "non-parallel": "not parallel, no paralelo, non parallèle, nicht parallel",
        "same day": "mismo día, même jour, gleicher Tag, selber Tag",
        "operators": "people, operarios, operadores, opérateurs, Mitarbeiter, Personen",
        "work orders": "orders, órdenes, órdenes de trabajo, ordres, ordres de travail, Aufträge",
        "yes": "y, true, 1, sí, oui, ja, verdadero, vrai, wahr",
        "no": "n, false, 0, non, nein, falso, faux, falsch",
        "size by shift": "size per shift",
        "fewest operators": "fewest people",
        "earliest finish": "earliest end",
        "straight": "recta, droite, gerade",
        "u": "U-shaped, U-shape, U-line, en U, U-Form",
        "renewable": "renovable, renouvelable, erneuerbar",
        "consumable": "consumible, consommable, Verbrauchsmaterial",
    }
)


# Every table with headings that count only where no other gives the column.
YIELDING_COLUMNS = SHARED_COLUMNS | {"Holidays": {"first day": ("Date",)}}


class SystemUnit(NamedTuple):
    """The unit that a system leaves unsaid, and the headings that tell its exports."""

    unit: str
    system: str
    signs: tuple[str, ...]


SYSTEM_UNITS = {
    "Expected duration": SystemUnit("min", "Odoo", ("Manufacturing order", "Blocked by")),
    "Expected time required": SystemUnit("min", "ERPNext", ("Sequence ID",)),
    "Operation time": SystemUnit("min", "ERPNext", ("Sequence ID",)),
}


def other_headings(table: str, column: str) -> tuple[str, ...]:
    """A column's names in other languages and systems."""
    own = _HEADINGS.get(f"{table}: {column}", ())
    # Where a table has its own From, that is a date, and not the first of two linked things.
    return own if own and column == "From" else _HEADINGS.get(column, ()) + own


def shared_headings(table: str, column: str) -> tuple[str, ...]:
    """The names that a column has in both plants and lines, where nothing else gives it."""
    roles = YIELDING_COLUMNS.get(table, {})
    return next((SHARED_HEADINGS[role] for role in roles if roles[role][0] == column), ())
