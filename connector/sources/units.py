"""The words for units of time, in cells, headings and number formats alike."""

from taktline.connector.names import fold

# Look a word up by its `fold`: no case, accents or spaces.
UNITS = {
    fold(spelling): unit
    for unit, spellings in {
        "s": "s sec secs second seconds seg segundo segundos seconde secondes sek sekunde sekunden"
        " secondi seconden sekund sekunder сек 秒 초",
        "min": "m mn min mins minute minutes minuto minutos minuten minuti minut minuty minuter"
        " мин минут 分 分钟 分鐘 분",
        "h": "h hr hrs hour hours hur hora horas heure heures std stunde stunden"
        " ore uur uren godz godzin hod timmar ч час часов 時間 小时 小時 시간",
        "days": "d dy dys day days workingdays dia dias j jr jrs jour jours t tg tag tage tagen"
        " arbeitstage giorni dagen dagar dni дн дня 天",
    }.items()
    for spelling in spellings.split()
}
