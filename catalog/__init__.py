"""Zobel's mathematics: one-ports, the networks of Appendix IV, their solution and their circuits."""

from catalog._appendix import NETWORKS
from catalog._build import build
from catalog._equal_loss import equal_loss
from catalog._equations import LossEquation, SolutionBranch
from catalog._errors import CatalogError
from catalog._exact import exact_fits
from catalog._network import Network
from catalog._oneport import C, Element, L, OnePort, Parallel, R, Series
from catalog._section import Branch, Coupling, Section
from catalog._solution import Solution, identify
from catalog._solve import solve

__all__ = [
    "NETWORKS",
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
    "R",
    "Section",
    "Series",
    "Solution",
    "SolutionBranch",
    "build",
    "equal_loss",
    "exact_fits",
    "identify",
    "solve",
]
