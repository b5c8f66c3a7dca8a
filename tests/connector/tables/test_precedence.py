from taktline.connector.tables.precedence import find_loops, topological_order


def test_each_name_comes_once_and_after_its_predecessors():
    links = [("B", "C"), ("A", "B"), ("A", "C"), ("A", "B")]
    assert list(topological_order(links)) == ["A", "B", "C"]
    assert list(find_loops(links)) == []


def test_names_in_or_after_a_loop_are_left_out_and_each_loop_is_found():
    links = [("A", "B"), ("B", "C"), ("C", "B"), ("C", "D"), ("E", "E")]
    assert list(topological_order(links)) == ["A"]
    assert list(find_loops(links)) == [["C", "B", "C"], ["E", "E"]]
