"""A kind of input for i2hs: a DIMACS graph, of which the largest independent set is wanted."""

import re


def recognise(head: bytes) -> bool:
    return re.search(rb"(?m)^p edge \d+ \d+", head) is not None


def read(data: bytes) -> object:
    import dimod

    model = dimod.ConstrainedQuadraticModel()
    for number, line in enumerate(data.decode().splitlines(), 1):
        match line.split():
            case [] | ["c", *_]:
                pass
            case ["p", "edge", count, _]:
                vertices = [f"v{vertex}" for vertex in range(1, int(count) + 1)]
                model.add_variables("BINARY", vertices)
                model.set_objective([(vertex, -1) for vertex in vertices])
            case ["e", one, other]:
                ends = [(f"v{one}", 1), (f"v{other}", 1)]
                model.add_constraint(ends, "<=", 1, label=f"line {number}")
            case _:
                raise ValueError(f"line {number} is neither a comment, the header nor an edge")
    return model
