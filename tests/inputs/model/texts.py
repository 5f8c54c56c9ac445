"""Models as files have them."""

from i2hs_core.inputs.model.instance import ModelInstance
from i2hs_core.inputs.model.read import parse_model

KNAPSACK = """\\ The best load is worth 15.5.
Maximize
 worth: 6 x[0] + 5 x[a,b-c] + 9 x[<b>] + 0.5
Subject To
 room[1]: 2 x[0] + 3 x[a,b-c] + 7 x[<b>] <= 9
Binaries
 x[0] x[a,b-c] x[<b>]
End
"""

OVERBOOKED = """min
 x + y + z
st
 spare: x + z <= 9
 demand: x + y >= 7
 few_x: x <= 3
 other: z - y <= 4
 few_y: y <= 3
general
 x y z
end
"""

MPS = """NAME a
ROWS
 N cost
 G need
COLUMNS
 M 'MARKER' 'INTORG'
 x cost 1 need 1
 y cost 3 need 2
 M 'MARKER' 'INTEND'
RHS
 R need 1
ENDATA
"""


def parsed(text, name="model"):
    return parse_model(text.encode() if isinstance(text, str) else text, name)


def instance_of(text):
    return ModelInstance.of(parsed(text))
