"""Which networks a search draws on, and every tandem of them."""

from collections.abc import Iterator, Sequence

from autosynth.base.errors import InputError
from autosynth.catalog import NETWORKS, Network
from autosynth.evaluate import Requirements
from autosynth.spec.specification import Spec
from autosynth.synthesis.refining._response import MAX_DEGREE
from autosynth.synthesis.structures._template import Template

# Each of these has only the loss curves, or for an all-pass the phase, of tandems of the others
# (and of flat loss, which flattens nothing), so enumerating it too would fit everything twice.
_COVERED_BY = {
    "1a": {"1b"},
    "2b": {"2a"},
    "3a": {"1b", "2a"},
    "3b": {"1b", "2a"},
    "4a": {"5b"},
    "4b": {"5b"},
    "5a": {"5b"},
    "6": {"2a"},
    "7": {"1b"},
    "15": {"13", "14"},
}
_VERSATILITY = {"8": 4.0, "14": 4.0, "12": 2.0, "1b": 1.5}
_WITH_FLAT_LOSS = {"3a", "3b"}
_MINIMUM_PHASE_WITHOUT_LADDER = {"9", "10"}


def allowed_networks(requirements: Requirements, spec: Spec) -> list[Network]:
    """The single lattices that the specification admits and that can affect what is fitted."""
    named = spec.networks or NETWORKS.values()
    whole = (NETWORKS[n] if isinstance(n, str) else n for n in named)
    networks = [
        lattice
        for network in whole
        if network.name not in spec.exclude
        for lattice in network.sections or (network,)
        if lattice.name not in spec.exclude
        and (requirements.fits_phase if lattice.all_pass else requirements.fits_loss)
    ]
    if not networks:
        kind = "attenuating (1a to 12)" if requirements.fits_loss else "all-pass (13 to 17)"
        raise InputError(
            f"--networks and --exclude leave no {kind} network, which --flatten {spec.flatten} "
            "needs. Allow one, or change --flatten."
        )
    return list(dict.fromkeys(networks))


def enumerated_templates(
    networks: Sequence[Network], requirements: Requirements, *, lattices: bool
) -> list[Template]:
    """A template for each family of responses. `lattices` admits those that have no ladder."""
    names = {network.name for network in networks}
    level_counts = any(
        c.quantity == "shortfall" or c.level is not None for c in requirements.curves
    )
    templates = []
    for network in networks:
        covered = network.name in _COVERED_BY and _COVERED_BY[network.name] <= names
        if covered and not (level_counts and network.name in _WITH_FLAT_LOSS):
            continue
        templates += _templates(network, requirements, lattices)
    return templates


def named_templates(
    networks: Sequence[Network], requirements: Requirements, *, lattices: bool
) -> list[list[Template]]:
    """For each lattice of a named structure, the templates that it may take."""
    singles = [lattice for network in networks for lattice in network.sections or (network,)]
    each = [_templates(network, requirements, lattices) for network in singles]
    # Every combination is fitted, so a long tandem takes only the widest template of each.
    return each if len(singles) <= 3 else [templates[-1:] for templates in each]


def _templates(network: Network, requirements: Requirements, lattices: bool) -> list[Template]:
    whole = Template.whole(network)
    if not whole.fits_kernel or not network.order:
        raise InputError(
            f"Network {network.name} has order {network.order}; the search takes sections of "
            f"order 1 to {MAX_DEGREE}. Split it into smaller networks, or leave it out."
        )
    own = NETWORKS.get(network.name) != network
    wider = requirements.fits_phase or own or network.name in _MINIMUM_PHASE_WITHOUT_LADDER
    if lattices and wider and whole.ladder:
        return [whole, Template.whole(network, ladder=False)]
    return [whole]


def versatility(template: Template) -> float:
    """A network's share of the seeds, against 1 for most. Dips and shelves do most of the work."""
    usual = template.ladder or template.network.all_pass
    return _VERSATILITY.get(template.network.name, 1.0) if usual else 0.5


def structures(orders: dict[int, int], total: int) -> Iterator[tuple[int, ...]]:
    """Every multiset of the templates, given as {number: order}, whose orders sum to `total`."""
    if total == 0:
        yield ()
        return
    remaining = dict(sorted(orders.items()))
    for number, order in sorted(orders.items()):
        if order <= total:
            yield from ((number, *rest) for rest in structures(remaining, total - order))
        del remaining[number]
