"""Split a circuit into the network that carries the signal along, and the shunts that hang on it.

The ground is everywhere beneath the board, so a shunt needs only a net on the lowest row to hang
from. Of a balanced circuit only the upper wire is planned, and its shunts reach across to the
lower. An arm that changes wires, as in a lattice, stays on its own side and ends in a crossover.
A shunt that cannot reach the lowest row, as in a twin-T, is tucked in among the rows.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

from autosynth.base.errors import InputError
from autosynth.board._layout import GROUND
from autosynth.board.placing._rows import Arm, Row, Step, arms_at, arrange, distances, merge

CROSSOVER = "X"
"""The kind of a step that is no part, but two tracks that change sides."""


class NoLayoutError(InputError):
    """The wiring cannot be drawn on one layer over a plane."""


@dataclass(frozen=True)
class Plan:
    through: tuple[Row, ...]
    shunts: Mapping[str, tuple[Row, ...]]
    """By the net that each hangs from."""
    tucked: tuple[tuple[Step, str], ...] = ()
    """Each grounded part among the `through` rows, and the net that its via must stop short of."""


def plan_unbalanced(steps: Sequence[Step]) -> Plan:
    arms = merge(steps, ("in", "out", GROUND))
    nets = [net for net in arms_at(arms) if net != GROUND]
    return _plan(arms, "in", "out", dict.fromkeys(nets, GROUND))


def plan_balanced(steps: Sequence[Step], images: Mapping[str, str]) -> Plan:
    """`images` gives the mirror image of every net of the two wires."""
    arms = merge(steps, ("in_p", "in_n", "out_p", "out_n"))
    if any(net not in images for net in arms_at(arms)):
        raise NoLayoutError(
            "This balanced circuit cannot be laid out: its two wires are not mirror images."
        )
    upper = _upper_nets(arms, images)
    end = "out_p" if "out_p" in upper else "out_n"
    return _plan(arms, "in_p", end, {net: images[net] for net in upper})


def _upper_nets(arms: Sequence[Arm], images: Mapping[str, str]) -> list[str]:
    """One net of each pair, from the input on: the one that leaves fewer arms crossing."""
    touching, upper = arms_at(arms), ["in_p"]

    def ties(net: str) -> tuple[int, bool]:
        return sum(arm.far_from(net) in upper for arm in touching[net]), net == "out_p"

    for net in distances(arms, "in_p"):
        if net not in upper and images[net] not in upper:
            upper.append(max(net, images[net], key=ties))
    return upper


def _plan(arms: Sequence[Arm], start: str, end: str, sinks: Mapping[str, str]) -> Plan:
    """`sinks` lists the nets of the upper side, each with the net that its shunt would end on."""
    own = [arm for arm in arms if arm.a in sinks and arm.b in sinks]
    crossing = _crossing(arms, sinks)
    along = own + crossing
    if end not in distances(along, start):
        raise NoLayoutError("This circuit cannot be laid out: no parts join its input and output.")

    # What a net alone joins to the ports is a shunt of that net.
    hanging = {net: _behind(along, net, (start, end)) for net in sinks}
    hidden = {net for behind in hanging.values() for net in behind}
    shunts = {}
    for net in (net for net in sinks if net not in hidden):
        inside = {net, *hanging[net]}
        inside |= {sinks[n] for n in inside if n in sinks}
        if piece := [arm for arm in arms if arm.a in inside and arm.b in inside]:
            if (rows := arrange(piece, net, sinks[net])) is None:
                raise _refuse_tangle(net, sinks[net])
            shunts[net] = rows
    through = [arm for arm in along if arm.a not in hidden and arm.b not in hidden]
    crossovers = [arm.a for arm in crossing if arm.steps[0].kind == CROSSOVER]
    if rows := arrange(through, start, end, [*shunts, *crossovers]):
        return Plan(rows, shunts)
    if sinks[start] == GROUND and arrange(through, start, end):
        for count in reversed(range(len(shunts))):
            for exposed in combinations(shunts, count):
                if rows := arrange(through, start, end, exposed):
                    return _tuck(rows, shunts)
    raise _refuse_tangle(start, end)


def _tuck(through: Sequence[Row], shunts: Mapping[str, tuple[Row, ...]]) -> Plan:
    """Lay each shunt that is off the first row just above the part that leads on from its net."""
    hanging = dict(shunts)
    rows, tucked = [through[0]], []
    for row in through[1:]:
        rows.append(row)
        for step in (step for step in row[1:] if step.a in shunts):
            inlay = hanging.pop(step.a)
            rows += inlay
            tucked += [(end[-1], step.b) for end in inlay if end[-1].b == GROUND]
    return Plan(tuple(rows), hanging, tuple(tucked))


def _crossing(arms: Sequence[Arm], sinks: Mapping[str, str]) -> list[Arm]:
    """Of each pair of arms that change wires, the one that starts above; and the crossovers."""
    upper = list(sinks)
    above = {image: net for net, image in sinks.items() if image != GROUND}
    crossing = [
        arm
        for arm in arms
        for a, b in ((arm.a, arm.b), (arm.b, arm.a))
        if a in sinks and b in above and upper.index(a) < upper.index(above[b])
    ]
    landings = dict.fromkeys(net for arm in crossing for net in (arm.a, arm.b) if net in above)
    return crossing + [
        Arm(((Step(f"crossover to {net}", CROSSOVER, net, above[net]),),)) for net in landings
    ]


def _behind(arms: Sequence[Arm], net: str, ports: tuple[str, str]) -> set[str]:
    """The nets that reach a port only by way of `net`."""
    reached = {n for port in ports if port != net for n in distances(arms, port, [net])}
    return set(distances(arms, net)) - reached - {net}


def _refuse_tangle(start: str, end: str) -> NoLayoutError:
    return NoLayoutError(
        f"This circuit cannot be laid out: between {start} and {end} it needs tracks that cross, "
        "as a balanced twin-T does, and only the crossing of a lattice is drawn. Design with "
        "--board, which passes over such circuits."
    )
