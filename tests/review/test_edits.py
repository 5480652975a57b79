from myomark.review import edits
from myomark.review.marks import Annotations, Change
from tests.review.examples import METHOD, detection


def only(change):
    (mark,) = change.added
    return mark


def test_editing_a_detection_remembers_what_was_proposed():
    corrected = only(edits.reshape(detection(100, 200), 110, 200))
    assert (corrected.source, corrected.start, corrected.proposal.start) == ("corrected", 110, 100)
    assert corrected.proposal.method == METHOD
    assert corrected.id and corrected.onset_range is None


def test_an_edge_put_back_is_accepted_again_under_the_same_id():
    corrected = only(edits.reshape(detection(100, 200), 110, 200))
    back = only(edits.reshape(corrected, 100, 200))
    assert (back.source, back.id, back.onset_range) == ("accepted", corrected.id, (98, 102))


def test_discarding_rejects_a_proposal_and_deletes_anything_else():
    rejected = only(edits.discard(detection(100, 200)))
    drawn = only(edits.draw("A", 400, 300))
    assert (rejected.source, drawn.start, drawn.stop) == ("rejected", 300, 400)
    assert edits.discard(rejected) == Change(removed=(rejected,))
    assert edits.discard(drawn) == Change(removed=(drawn,))


def test_a_note_does_not_bring_a_rejected_mark_back():
    rejected = only(edits.discard(detection(100, 200)))
    assert only(edits.describe(rejected, note="cable")).source == "rejected"
    assert only(edits.describe(detection(100, 200), label="x")).source == "accepted"


def test_split_then_merge_keeps_the_extent_and_all_text():
    left, right = edits.split(detection(100, 200), 150).added
    assert [(m.start, m.stop) for m in (left, right)] == [(100, 150), (150, 200)] and left.id != right.id
    left, right = only(edits.describe(left, note="one")), only(edits.describe(right, label="b", note="two"))
    merged = only(edits.merge(left, right))
    assert (merged.start, merged.stop, merged.label, merged.note) == (100, 200, "b", "one; two")


def test_edits_that_change_nothing_are_empty():
    mark = detection(100, 200)
    for change in (
        edits.split(mark, 100),
        edits.reshape(mark, 200, 200),
        edits.draw("A", 5, 5),
        edits.describe(mark, note=""),
    ):
        assert not change


def test_edges_stop_at_each_other_and_at_the_signals_ends():
    mark = detection(100, 200)
    assert edits.with_edge(mark, "onset", 500, 1000) == (199, 200)
    assert edits.with_edge(mark, "onset", -5, 1000) == (0, 200)
    assert edits.with_edge(mark, "offset", 5000, 1000) == (100, 1000)
    assert edits.shifted(mark, 5000, 1000) == (900, 1000)


def test_overlapping_annotations_stay_apart_and_other_channels_are_shared():
    marks = [only(edits.draw(*each)) for each in (("A", 100, 300), ("B", 1, 2))]
    before = Annotations.of(marks)
    after = before.changed(edits.draw("A", 200, 400))
    assert after.on("A").edges.tolist() == [[100, 300], [200, 400]]
    assert after.on("B") is before.on("B") and len(before) == 2
