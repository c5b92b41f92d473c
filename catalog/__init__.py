"""Zobel's mathematics: one-ports, the networks of Appendix IV, their solutions and circuits.

The names in `__all__` are the public interface. The three others serve the search, and may change.
"""

from catalog._appendix import NETWORKS
from catalog._build import build
from catalog._coefficients import coefficients
from catalog._equal_loss import equal_loss
from catalog._equations import LossEquation, SolutionBranch
from catalog._errors import CatalogError
from catalog._exact import exact_fits as exact_fits
from catalog._exact import impedance_fits as impedance_fits
from catalog._general import general_bridged_t, general_ladder, general_lattice
from catalog._inverse import inverse_bridge
from catalog._line import ArtificialLine
from catalog._network import Network, composite
from catalog._oneport import C, Element, L, OnePort, Parallel, R, Series
from catalog._phase import peak_phase_rad, phase_line, related_all_pass, straighten_phase
from catalog._prototype import Prototype
from catalog._section import Branch, Coupling, Section
from catalog._solution import Solution, identify
from catalog._solve import solve
from catalog._synthesis import realize as realize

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
