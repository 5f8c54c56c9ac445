from i2hs_core.engines.service.cores.shrink import shrink
from i2hs_core.search.sat import Sat


def shrunk(sat, core):
    """The smaller core, and how many questions it took."""
    steps, questions = shrink(sat, core, 100), 0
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


def test_a_core_loses_the_literals_that_it_can_do_without():
    assert shrunk(solver(), [*range(1, 9)])[0] == [5, 6, 7, 8]


def test_every_literal_of_a_minimal_core_is_tried_once():
    assert shrunk(solver(), [5, 6, 7, 8]) == ([5, 6, 7, 8], 4)
