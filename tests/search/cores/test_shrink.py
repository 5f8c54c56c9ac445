from i2hs_core.search.cores.shrink import Credit, shrink
from i2hs_core.search.sat import Sat


def shrunk(sat, core, credit):
    """The smaller core, and how many questions it took."""
    steps, questions = shrink(sat, core, abs, 100, credit), 0
    while True:
        try:
            next(steps)
        except StopIteration as end:
            return sorted(end.value), questions
        questions += 1


def solver():
    sat = Sat(8)
    sat.add([[-5, -6, -7, -8]])
    return sat


def test_cores_that_come_minimal_are_soon_left_alone():
    sat, credit = solver(), Credit()
    results = [shrunk(sat, [5, 6, 7, 8], credit) for _ in range(100)]
    assert all(core == [5, 6, 7, 8] for core, _ in results)
    assert sum(questions for _, questions in results) <= 21


def test_cores_that_shrink_keep_being_shrunk():
    sat, credit = solver(), Credit()
    assert all(shrunk(sat, [*range(1, 9)], credit)[0] == [5, 6, 7, 8] for _ in range(100))


def test_with_no_credit_to_keep_every_literal_is_tried():
    assert shrunk(solver(), [5, 6, 7, 8], Credit.unlimited()) == ([5, 6, 7, 8], 4)
