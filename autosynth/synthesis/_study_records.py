"""A tandem as a study keeps it: by the names of its networks, since their numbers vary by run."""

from typing import Any

import numpy as np

from autosynth.base.arrays import Floats
from autosynth.catalog import Network
from autosynth.synthesis._tandem import EMPTY, Origin, Tandem
from autosynth.synthesis.refining._fitter import Fitter
from autosynth.synthesis.structures._template import Template


def to_record(fitter: Fitter, order: int, tandem: Tandem) -> dict[str, Any]:
    def described(numbers: tuple[int, ...]) -> list[list[Any]]:
        templates = (fitter.templates[number] for number in numbers)
        return [[t.network.name, t.names, t.ladder] for t in templates]

    origin = tandem.origin
    return {
        "order": order,
        "sections": described(tandem.templates),
        "logs": tandem.logs.tolist(),
        "methods": sorted(origin.methods),
        "omega": origin.omega,
        "inherited": described(origin.inherited),
        "seed_sections": described(origin.templates),
        "seed_logs": origin.logs.tolist(),
    }


def from_record(fitter: Fitter, record: dict[str, Any], networks: dict[str, Network]) -> Tandem:
    def numbered(key: str) -> tuple[int, ...]:
        return tuple(
            fitter.number(Template(networks[name], tuple(names), ladder))
            for name, names, ladder in record[key]
        )

    def fitted(sections: str, key: str) -> tuple[tuple[int, ...], Floats]:
        numbers, logs = numbered(sections), np.array(record[key], dtype=float)
        if logs.shape != (sum(len(fitter.templates[number].names) for number in numbers),):
            raise ValueError(f"{key} do not fit {sections}")
        return numbers, logs

    origin = Origin(
        frozenset(record["methods"]),
        tuple(record["omega"]),
        numbered("inherited"),
        *fitted("seed_sections", "seed_logs"),
    )
    templates, logs = fitted("sections", "logs")
    return EMPTY._replace(templates=templates, logs=logs, origin=origin)
