"""The deep search: Optuna makes the choices Zobel made by trial, and the refiner scores them."""

import math
import sqlite3
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from autosynth.base.errors import InputError
from autosynth.catalog import Network
from autosynth.synthesis._explore import Explorer, distinct, leaders
from autosynth.synthesis._tandem import EMPTY, Origin, Tandem
from autosynth.synthesis.refining._fitter import Fitter
from autosynth.synthesis.seeding._seeds import Aim
from autosynth.synthesis.structures._template import Template

if TYPE_CHECKING:
    import optuna

_FORMAT = 1
_SEEDS_A_TRIAL = 64
_PARENTS, _KEPT = 6, 4
_MOST_DROPPED = 4
# The score of a trial that finds nothing new: the logarithm of its ripple over the best known.
_BARREN = 3.0


@dataclass(frozen=True, kw_only=True)
class Budget:
    trials: float = math.inf
    seconds: float = math.inf
    restarts: bool = True
    """Whether a trial may search a whole order afresh, which costs as much as ten others."""


@dataclass(frozen=True, kw_only=True)
class DeepSearch:
    explorers: dict[int, Explorer]
    ranked: dict[int, list[Tandem]]
    """The tandems known at each order, best first. The study adds to them."""
    networks: list[Network]
    budget: Budget

    def run(
        self,
        name: str,
        path: str | None,
        sampler: str,
        seed: int,
        progress: Callable[[float], None],
    ) -> tuple[int, int]:
        """Returns how many finished trials the study already held, and how many were added."""
        start, added, budget = time.monotonic(), 0, self.budget
        with _study(name, path) as study:
            import optuna

            earlier = [t for t in study.get_trials(deepcopy=False) if t.state.name == "COMPLETE"]
            self._recall([trial.user_attrs["found"] for trial in earlier])
            entropy = np.random.SeedSequence([seed, len(earlier)]).generate_state(1)
            kind = optuna.samplers.TPESampler if sampler == "tpe" else optuna.samplers.RandomSampler
            study.sampler = kind(seed=int(entropy[0]))
            while True:
                done = max(added / budget.trials, (time.monotonic() - start) / budget.seconds)
                if done >= 1:
                    return len(earlier), added
                progress(done)
                trial = study.ask()
                study.tell(
                    trial, self._score(trial, np.random.default_rng([seed, 0, trial.number]))
                )
                added += 1

    def _score(self, trial: "optuna.Trial", rng: np.random.Generator) -> float:
        orders = sorted(self.explorers)
        place = trial.suggest_float("order", 0, 1)
        # Higher orders have far more optima, and get more of the trials.
        order = orders[min(int(math.sqrt(place) * len(orders)), len(orders) - 1)]
        explorer, known = self.explorers[order], self.ranked[order]
        explorer = replace(explorer, seeder=replace(explorer.seeder, rng=rng))
        moves = ["trade", "start afresh"] if self.budget.restarts else ["trade"]
        if trial.suggest_categorical("move", moves) == "trade":
            found = _traded(trial, explorer, known)
        else:
            found = explorer.explored(order, self.ranked, [])
        # Finding a known optimum again earns nothing, or the sampler would settle on doing so.
        new = [t for t in found if not any(_same(t, old) for old in known[:200])]
        trial.set_user_attr(
            "found", [_stored(explorer.seeder.fitter, order, t) for t in new[:_KEPT]]
        )
        self.ranked[order] = distinct([*known, *new[:_KEPT]])
        return (
            min(math.log((new[0].cost + 1e-12) / (known[0].cost + 1e-12)), _BARREN)
            if new
            else _BARREN
        )

    def _recall(self, found: list[list[dict[str, Any]]]) -> None:
        networks = {network.name: network for network in self.networks}
        for order, explorer in self.explorers.items():
            kept = [record for records in found for record in records if record["order"] == order]
            tandems = [_restored(explorer.seeder.fitter, record, networks) for record in kept]
            self.ranked[order] = distinct([*self.ranked[order], *explorer.scored(tandems)])


def _traded(trial: "optuna.Trial", explorer: Explorer, known: list[Tandem]) -> list[Tandem]:
    """Replace some sections of a leading tandem, with the networks, window and levels chosen."""
    aim = Aim(*(trial.suggest_float(field, 0, 1) for field in Aim._fields))
    explorer = replace(explorer, seeder=replace(explorer.seeder, aim=aim))
    parents = leaders(known, _PARENTS, each=1)
    parent = parents[trial.suggest_int("parent", 0, _PARENTS - 1) % len(parents)]
    dropped = trial.suggest_int("sections replaced", 1, _MOST_DROPPED)
    numbers = {_label(explorer.seeder.fitter.templates[n]): n for n in explorer.orders}
    slots = (f"network {k + 1}" for k in range(_MOST_DROPPED))
    wanted = [numbers[trial.suggest_categorical(slot, sorted(numbers))] for slot in slots]
    plans = [explorer.trade(parent, dropped, wanted) for _ in range(_SEEDS_A_TRIAL)]
    return explorer.screened(explorer.seeds(plans), _SEEDS_A_TRIAL // 4)


def _same(first: Tandem, second: Tandem) -> bool:
    return abs(first.cost - second.cost) <= 0.005 * second.cost


def _label(template: Template) -> str:
    return template.network.name + ("" if template.ladder else " as a lattice")


def _stored(fitter: Fitter, order: int, tandem: Tandem) -> dict[str, Any]:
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


def _restored(fitter: Fitter, record: dict[str, Any], networks: dict[str, Network]) -> Tandem:
    def numbered(key: str) -> tuple[int, ...]:
        return tuple(
            fitter.number(Template(networks[name], tuple(names), ladder))
            for name, names, ladder in record[key]
        )

    origin = Origin(
        frozenset(record["methods"]),
        tuple(record["omega"]),
        numbered("inherited"),
        numbered("seed_sections"),
        np.array(record["seed_logs"]),
    )
    return EMPTY._replace(
        templates=numbered("sections"), logs=np.array(record["logs"]), origin=origin
    )


def check_study_file(path: str) -> None:
    """Refuse, before any searching, a file that is not a study and a place where none can be."""
    file = Path(path)
    way_out = "Give --study a new file in a folder that exists, or a study made earlier."
    if file.is_dir() or not file.absolute().parent.is_dir():
        raise InputError(f"A study cannot be kept at {path}. {way_out}")
    try:
        with closing(sqlite3.connect(file)) as database:
            tables = {name for (name,) in database.execute("SELECT name FROM sqlite_master")}
    except sqlite3.Error as error:
        raise InputError(f"{path} cannot be opened as a study: {error}. {way_out}") from None
    if tables and not tables & {"studies", "version_info"}:
        raise InputError(f"{path} is a database, but not a study. {way_out}")


@contextmanager
def _study(name: str, path: str | None) -> Iterator["optuna.Study"]:
    import optuna
    from sqlalchemy import URL

    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    url = None if path is None else URL.create("sqlite", database=path).render_as_string()
    storage = None if url is None else optuna.storages.RDBStorage(url)
    try:
        with warnings.catch_warnings(
            action="ignore", category=optuna.exceptions.ExperimentalWarning
        ):
            study = optuna.create_study(storage=storage, study_name=name, load_if_exists=True)
            if study.user_attrs.get("format", _FORMAT) > _FORMAT:
                raise InputError(f"{path} was written by a newer autosynth. Upgrade to resume it.")
            study.set_user_attr("format", _FORMAT)
            yield study
    finally:
        optuna.logging.set_verbosity(verbosity)
        if storage:
            storage.remove_session()
            storage.engine.dispose()
