"""A config as tasks, each under a digest of all that shapes its results."""

import hashlib
import json
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import Any

from pphscan import __version__
from pphscan.folders import HIDDEN
from pphscan.folders.fingerprints import input_stamp
from pphscan.options import Settings
from pphscan.pipeline import stages
from pphscan.pipeline.datasets import Dataset, datasets_of
from pphscan.pipeline.shape import Shape
from pphscan.pipeline.stages import OF_MATRIX, STAGES, Stage

TOP, TABLE1 = "", "table1"


@dataclass(eq=False)
class Task:
    """One stage of one `owner`: a dataset, `TABLE1` or `TOP`, which is its folder in the results.

    `stamps` are those of the user's files that it reads. `chunks` has what each of its jobs gets
    besides the `options`, if that is known before the run.
    """

    stage: Stage
    owner: str
    options: Settings
    needs: list["Task"] = field(default_factory=list)
    stamps: dict[str, list[int]] = field(default_factory=dict)
    chunks: Mapping[str, Any] = field(default_factory=lambda: {"": None})

    @cached_property
    def digest(self) -> str:
        """It changes with anything that this task, or one before it, is given."""
        given = [__version__, self.stage.rule, self.owner, self.options, self.stamps, self.chunks]
        text = json.dumps([*given, [task.digest for task in self.needs]])
        return hashlib.sha256(text.encode()).hexdigest()[:16]

    def folder(self, chunk: str = "") -> Path:
        """Where a job leaves its files, within the results."""
        name = f"{self.stage.rule}-{chunk}" if chunk else self.stage.rule
        return Path(self.owner, HIDDEN, self.digest, name)

    def chunk_names(self, shape_of: Callable[["Task"], Shape]) -> list[str]:
        """A name for each job; an empty one if there is only the one."""
        if self.stage.chunks != OF_MATRIX:
            return list(self.chunks)
        [matrix] = (task for task in self.needs if task.stage.rule == "matrix")
        numbers = [str(number) for number in shape_of(matrix).chunks]
        if self.stage.for_each:
            return [f"{one}-{n}" for one in self.options[self.stage.for_each] for n in numbers]
        return numbers

    def inputs(self, shape_of: Callable[["Task"], Shape]) -> list[Path]:
        """The folders of all the jobs that it needs."""
        return [task.folder(chunk) for task in self.needs for chunk in task.chunk_names(shape_of)]

    def order(self, chunk: str = "") -> str:
        """All that one of its jobs is told, as JSON; see `job.Job`."""
        order = {"rule": self.stage.rule, "dataset": self.owner, "chunk": chunk}
        order_of_work = {"options": self.options, "share": self.chunks.get(chunk)}
        return json.dumps(order | order_of_work | {"stamps": self.stamps})


class Plan:
    """Every task of a checked config, by its owner and rule, each after those that it needs.

    `results` is the folder that they fill.
    """

    def __init__(self, config: Settings, results: Path) -> None:
        self.results = results
        self.datasets = datasets_of(config)
        self.tasks: dict[tuple[str, str], Task] = {}
        self._tasks_of: dict[str, list[Task]] = {name: [] for name in self.datasets}
        for stage in STAGES:
            for dataset in self.datasets.values():
                self._add_stage(stage, dataset)
        # For each folder, the task that puts its results in place.
        self.publishers: dict[str, Task] = {}
        self._add_publishers()
        if "table1" in config:
            timings = self._add(Task(stages.TABLE1, TABLE1, config["table1"]))
            self.publishers[TABLE1] = self._add(Task(stages.TABLE1_FIGURE, TABLE1, {}, [timings]))
        self._add_report(config)

    def digests(self, owner: str) -> list[str]:
        """Those of a folder's tasks, in order."""
        return [task.digest for task in self._tasks_of[owner]]

    def result_files(self, owner: str) -> list[str]:
        """The results that a folder is to get, as far as their names are known before the run."""
        names = [name for task in self._tasks_of[owner] for name in task.stage.results]
        has_trees = owner in self.datasets and self.datasets[owner]["trees"]
        return [name for name in names if has_trees or not name.startswith("trees/")]

    def users_files(self) -> set[str]:
        """The files that the tasks read."""
        return {path for task in self.tasks.values() for path in task.stamps}

    def _add(self, task: Task) -> Task:
        self.tasks[task.owner, task.stage.rule] = task
        self._tasks_of.setdefault(task.owner, []).append(task)
        return task

    def _add_stage(self, stage: Stage, dataset: Dataset) -> None:
        if (stage.when and not dataset[stage.when]) or (stage.is_shared and dataset.group):
            return
        task = Task(stage, dataset.name, {key: dataset[key] for key in stage.uses})
        task.needs = list(self._earlier(stage, dataset))
        task.stamps = {path: input_stamp(path) for key in stage.reads for path in dataset[key]}
        if stage.chunks and stage.chunks != OF_MATRIX:
            task.chunks = dataset[stage.chunks]
        self._add(task)

    def _earlier(self, stage: Stage, dataset: Dataset) -> Iterator[Task]:
        for earlier in STAGES:
            key = (dataset.source if earlier.is_shared else dataset.name, earlier.rule)
            if earlier.rule in stage.after and key in self.tasks:
                yield self.tasks[key]
        of_groups = product(dataset.group_datasets.values(), stage.after_groups)
        yield from (self.tasks[key] for key in of_groups if key in self.tasks)

    def _with_results(self, owners: Sequence[str]) -> list[Task]:
        return [task for owner in owners for task in self._tasks_of[owner] if task.stage.results]

    def _add_publishers(self) -> None:
        in_use = self._folders_in_use()
        for dataset in (each for each in self.datasets.values() if not each.group):
            family = [dataset.name, *dataset.group_datasets.values()]
            options = {
                "digests": {name: self.digests(name) for name in family},
                "groups": dataset.group_datasets,
                "in_use": sorted(name for name in in_use if name.startswith(f"{dataset.name}-")),
            }
            task = Task(stages.PUBLISH, dataset.name, options, self._with_results(family))
            self.publishers |= dict.fromkeys(family, self._add(task))

    def _add_report(self, config: Settings) -> None:
        owners = list(self.publishers)
        options = {
            "config": {key: value for key, value in config.items() if key != "results"},
            "groups": {name: dataset.group_datasets for name, dataset in self.datasets.items()},
            "digests": {owner: self.digests(owner) for owner in owners},
            "covered": {owner: task.digest for owner, task in self.publishers.items()},
        }
        needs = list(dict.fromkeys([*self._with_results(owners), *self.publishers.values()]))
        self.publishers[TOP] = self._add(Task(stages.REPORT_PAGE, TOP, options, needs))

    def _folders_in_use(self) -> set[str]:
        """The folders of the results that this run fills, or from which it reads a file."""
        results = self.results.resolve()
        read = {Path(path).resolve() for path in self.users_files()}
        return {*self.datasets, *(os.path.relpath(path, results).split("/")[0] for path in read)}
