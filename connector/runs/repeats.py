"""What a restored journal read a second time, while the copy that had gone on was out of reach."""

from collections import defaultdict
from collections.abc import Sequence

from taktline.connector.runs.journal import kept_file, source_key
from taktline.model.ledger.entries import Entry, Ledger, feed_of
from taktline.model.results.ledger import Report
from taktline.model.tables import Actual


def without_repeats(blank: Entry, ours: Sequence[Entry], theirs: Sequence[Entry]) -> Entry:
    """`blank`, made to take back what only `ours` has and `theirs` had already read.

    Else an old row would count as the newest word, and undo what has corrected it since.
    """
    our_ids, their_ids = {each.id for each in ours}, {each.id for each in theirs}
    only_ours = [each for each in ours if each.id not in their_ids]
    only_theirs = [each for each in theirs if each.id not in our_ids]
    here, there = Ledger(ours).reports, Ledger(theirs).reports
    versions = {source_key(e.origin, e.version) for e in only_theirs if e.version}
    held: dict[tuple[str, Actual], list[Report]] = defaultdict(list)
    typed = set()
    for report in (there[each] for entry in only_theirs for each in entry.report_ids):
        if kept := kept_file(report.source):
            typed.add((kept.run_id, kept.name, report.actual.work_order))
        elif report.dropped_in is None:
            held[feed_of(report.source), report.actual].append(report)

    dropped, withdrawn, restored = [], [], []
    gone_there = {each for entry in only_theirs for each in entry.dropped}
    for entry in only_ours:
        kept, is_reread = (
            kept_file(entry.origin),
            source_key(entry.origin, entry.version) in versions,
        )
        for report in map(here.__getitem__, entry.report_ids):
            twins = held[feed_of(report.source), report.actual]
            is_older = kept and (kept.run_id, kept.name, report.actual.work_order) in typed
            if twins or is_reread or is_older:
                dropped.append(report.id)
                withdrawn.append(report.id)
            if twins:  # What has become of the repeat holds for the first reading.
                first = twins.pop(0).id
                dropped += [first] if report.dropped_in and not report.is_one_off else []
                withdrawn += [first] if report.withdrawn_at else []
        # A row that both saw go, and that somebody had restored.
        lost = gone_there.intersection(entry.dropped, entry.withdrawn)
        restored += sorted(each for each in lost if each in there and not there[each].withdrawn_at)
    update = {"dropped": tuple(dropped), "withdrawn": tuple(withdrawn), "restored": tuple(restored)}
    return blank.model_copy(update=update)
