"""Random histories of one results folder: whatever happened before, a run gives fresh results."""

import os
import random
import re
import shutil
from contextlib import suppress
from itertools import count, islice
from pathlib import Path

import pytest

from files import mosaic, vcf_text, write
from in_process import do, draw_quickly, results_in, run, started, visible
from pphscan.cli.main import main
from pphscan.errors import InputError
from pphscan.folders import locks
from pphscan.folders.manifest import check_finished

TEXTS = [vcf_text(mosaic(seed, n_individuals=8, n_snps=30, trees=4)) for seed in (1, 2)]
GROUPS = ["".join(f"s{i} {names[i % 2]}\n" for i in range(8)) for names in ("ab", "ac")]
CHOICES = {"min_maf": 0.2, "tolerance": 1, "phase": True, "chunk_bp": 1500, "groups": "groups.txt"}


class Killed(BaseException):
    pass


class History:
    """Each method whose name starts with `do_` is something that can happen to the folder."""

    def __init__(self, seed, scratch, fresh_results):
        self.random, self.scratch, self.fresh_results = random.Random(seed), scratch, fresh_results
        self.names = count()
        self.out = scratch / "out"
        self.settings = {"input": "a.vcf"}
        self.late_jobs = []
        self.has_manifests = True
        self.users = {}  # The user's files and their contents, by path.
        self.whole = [{}]  # What the dataset's folder may hold: the results of one run.
        self.do_change_input()
        self.do_change_groups()

    def do_change_option(self):
        key = self.random.choice(list(CHOICES))
        if self.settings.pop(key, None) is None:
            self.settings[key] = CHOICES[key]

    def do_change_input(self):
        """The files have one size, and get one time."""
        os.utime(write(Path("a.vcf"), self.random.choice(TEXTS)), (1, 1))

    def do_change_groups(self):
        write(Path("groups.txt"), self.random.choice(GROUPS))

    def do_run(self):
        while not self.try_to_run():
            pass
        mine = {str(path.relative_to(self.out)) for path in self.users if self.out in path.parents}
        found = {name: text for name, text in results_in(self.out).items() if name not in mine}
        assert found == self.fresh()
        shown = (self.out / "report.html").read_text()
        assert all((f"{key}: " in shown) >= (key in self.settings) for key in CHOICES)
        assert ("min_maf: 0.2" in shown) == ("min_maf" in self.settings)
        assert run({"d": self.settings}, self.out) == []

    def try_to_run(self):
        """If files of the user's are in the way, move them as the message says."""
        self.whole.append(self.fresh("d/"))
        try:
            with started({"d": self.settings}, self.out) as jobs:
                for job in jobs:
                    if self.random.random() < 0.1:
                        self.do_release_a_late_job()
                    if not do(job):
                        raise InputError((job.output.parent / f"{job.rule}.log").read_text())
            return True
        except InputError as error:
            named = Path(
                re.search(r"(/\S+): (this file has changed|pphscan did not)", str(error))[1]
            )
            self.move_away(named)
            return False

    def move_away(self, path):
        kept = path.rename(self.scratch / f"kept{next(self.names)}")
        self.users[kept] = self.users.pop(path)

    def do_kill_a_run(self):
        """One job is left over, still in the queue."""
        self.whole.append(self.fresh("d/"))
        with suppress(InputError), started({"d": self.settings}, self.out) as jobs:
            if all(map(do, islice(jobs, self.random.randrange(12)))):
                self.late_jobs += [(job, os.environ[locks.RUN]) for job in islice(jobs, 1)]

    def do_kill_a_run_as_it_publishes(self):
        self.whole.append(self.fresh("d/"))
        moves, replace = iter(range(self.random.randrange(12))), Path.replace

        def replace_until_killed(draft, target):
            if "/.pphscan/" not in str(target) and next(moves, None) is None:
                raise Killed
            return replace(draft, target)

        with pytest.MonkeyPatch.context() as patch, suppress(Killed, InputError):
            patch.setattr(Path, "replace", replace_until_killed)
            with started({"d": self.settings}, self.out) as jobs:
                all(map(do, jobs))

    def do_release_a_late_job(self):
        if self.late_jobs:
            job, its_run = self.late_jobs.pop(0)
            with pytest.MonkeyPatch.context() as patch:
                patch.setenv(locks.RUN, its_run)
                do(job)

    def do_scan_into_the_dataset(self):
        if main(["scan", "a.vcf", "--min-maf", "0.3", "--out", str(self.out / "d")]) == 0:
            self.whole.append(self.own_results())

    def some_file(self):
        """Any but a group's manifest, without which nothing shows whose group it was."""
        names = [name for name in sorted(visible(self.out)) if not re.match(r"d-.*manifest", name)]
        if not names:
            return None
        name = self.random.choice(names)
        self.has_manifests &= "manifest" not in name
        return self.out / name

    def do_delete_a_file(self):
        if path := self.some_file():
            path.unlink()
            self.users.pop(path, None)

    def do_edit_a_file(self):
        if (path := self.some_file()) and (size := path.stat().st_size):
            with path.open("r+b") as file:
                # A log is known by its first and last line, and a manifest by its syntax.
                is_result = path.suffix != ".log" and "manifest" not in path.name
                file.seek(self.random.choice([size // 2, size]) if is_result else size)
                file.write(b"\xff")
            os.utime(path, (next(self.names),) * 2)
            self.users[path] = path.read_bytes()

    def do_keep_a_file_elsewhere_and_edit_it(self):
        if path := self.some_file():
            self.users[path] = path.read_bytes() + b"mine"
            path.write_bytes(self.users[path])
            self.move_away(path)

    def do_add_a_file(self):
        names = [
            "d/notes.txt",
            "d/figures/mine.svg",
            "d/phased.vcf.gz",
            "d-a/x",
            "d/logs/scan-1.log",
        ]
        if not (path := self.out / self.random.choice(names)).exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            self.users[write(path, "mine")] = b"mine"

    def do_copy_a_group(self):
        if (self.out / "d-a").exists():
            copy = shutil.copytree(self.out / "d-a", self.out / f"d-copy{next(self.names)}")
            self.users |= {path: path.read_bytes() for path in copy.rglob("*") if path.is_file()}

    def do_go_on_in_a_copy(self):
        if self.out.exists():
            # With neither a manifest nor hidden files, every result would count as the user's.
            drops_hidden = self.has_manifests and self.random.random() < 0.5
            left_out = shutil.ignore_patterns(".*") if drops_hidden else None
            copy = self.scratch / f"out{next(self.names)}"
            shutil.copytree(self.out, copy, ignore=left_out, copy_function=shutil.copyfile)
            for path in [path for path in self.users if self.out in path.parents]:
                if (moved := copy / path.relative_to(self.out)).exists():
                    self.users[moved] = self.users[path]
            self.out = copy

    def fresh(self, within=""):
        """The results of these settings and files in an empty folder."""
        groups = "groups" in self.settings and Path("groups.txt").read_text()
        key = (*sorted(self.settings.items()), Path("a.vcf").read_text(), groups)
        if key not in self.fresh_results:
            run({"d": self.settings}, folder := self.scratch / f"fresh{next(self.names)}")
            self.fresh_results[key] = results_in(folder)
        return {
            name: text for name, text in self.fresh_results[key].items() if name.startswith(within)
        }

    def own_results(self):
        found = results_in(self.out).items()
        return {
            n: text for n, text in found if n.startswith("d/") and self.out / n not in self.users
        }

    def check(self):
        assert {path: path.read_bytes() for path in self.users} == self.users
        with suppress(InputError):  # Then `plot` refuses the folder.
            check_finished(self.out / "d")
            found = self.own_results().items()
            assert any(found <= whole.items() for whole in self.whole), "results of two runs"


@pytest.fixture(scope="module")
def fresh_results():
    return {}


@pytest.mark.xdist_group("histories")
@pytest.mark.parametrize("seed", range(int(os.environ.get("PPHSCAN_HISTORIES", 5))))
def test_after_any_history_a_run_gives_fresh_results(seed, fresh_results, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    draw_quickly(monkeypatch)
    history = History(seed, tmp_path, fresh_results)
    events = [name for name in dir(history) if name.startswith("do_")]
    events += ["do_run", "do_change_option", "do_kill_a_run"] * 2
    for event in ["do_run", *history.random.choices(events, k=30), "do_run"]:
        print(event, history.settings)
        getattr(history, event)()
        history.check()
