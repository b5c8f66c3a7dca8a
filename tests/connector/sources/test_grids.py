from taktline.connector.sources.grids import GridRow, Shown, Unreadable


def test_a_rows_repr_is_the_one_that_stored_journals_have_a_digest_of():
    row = GridRow(2, ["A", None, Shown(10, "0010"), Unreadable("#REF!", "Bad.", "Fix it.")])
    assert repr(row) == (
        "Line(number=2, cells=['A', None, Shown(number=10, text='0010'), "
        "Unreadable(text='#REF!', message='Bad.', remedy='Fix it.')])"
    )
