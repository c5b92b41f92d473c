"""Zobel's mathematics: one-ports, the networks of Appendix IV, their solutions and circuits.

Numbers in parentheses are equations of O. J. Zobel, "Distortion Correction in Electrical Circuits
with Constant Resistance Recurrent Networks" (1928), and numbers such as 2.7 are its sections.
Units are hertz, ohms, henries, farads, nepers and radians, and phase is the lag B.

`NETWORKS` holds the networks by name. `solve` gives one its values, and `build` makes the circuit.
This is the low-frequency equalizer of 4.3:

    >>> from autosynth import catalog
    >>> loss_np = {40: 0.536, 200: 0.291, 800: 0.176, 2000: 0.100}
    >>> solution = catalog.solve(catalog.NETWORKS["7"], 600, loss_np=loss_np)[0]
    >>> round(solution.elements["R11"])
    248
    >>> catalog.build(solution.arms[0], 600, "bridged-t").parts
    9

The names in `__all__` are the public interface. The few others serve autosynth, and may change.
"""

from ._algebra.inverse import inverse_bridge
from ._algebra.oneport import C, Element, L, OnePort, Parallel, R, Series
from ._algebra.synthesis import realize as realize
from ._errors import CatalogError
from ._networks.appendix import NETWORKS
from ._networks.coefficients import coefficients
from ._networks.equal_loss import equal_loss
from ._networks.equations import LossEquation, SolutionBranch
from ._networks.network import Network, composite
from ._networks.solution import Solution, identify
from ._sections.build import build
from ._sections.general import general_bridged_t, general_ladder, general_lattice
from ._sections.line import ArtificialLine
from ._sections.prototype import Prototype
from ._sections.section import Branch, Coupling, Section
from ._sections.section import balance as balance
from ._sections.section import opposite as opposite
from ._solving.exact import exact_fits as exact_fits
from ._solving.exact import impedance_fits as impedance_fits
from ._solving.phase import peak_phase_rad, phase_line, related_all_pass, straighten_phase
from ._solving.solve import solve

__all__ = [
    "NETWORKS",
    "ArtificialLine",
    "Branch",
    "C",
    "CatalogError",
    "Coupling",
    "Element",
    "L",
    "LossEquation",
    "Network",
    "OnePort",
    "Parallel",
    "Prototype",
    "R",
    "Section",
    "Series",
    "Solution",
    "SolutionBranch",
    "build",
    "coefficients",
    "composite",
    "equal_loss",
    "general_bridged_t",
    "general_ladder",
    "general_lattice",
    "identify",
    "inverse_bridge",
    "peak_phase_rad",
    "phase_line",
    "related_all_pass",
    "solve",
    "straighten_phase",
]
