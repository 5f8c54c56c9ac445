"""A job that is kept in the store, in the one form that every machine takes."""

from __future__ import annotations

import json
import zipfile
import zlib
from dataclasses import dataclass
from itertools import groupby, zip_longest
from pathlib import Path
from typing import Any

import numpy as np

from i2hs_core.ipu.program import Forms, Program
from i2hs_core.problem.rows import Mask, Rows
from i2hs_core.runtime.files import atomic
from i2hs_core.store.layout import FORMAT, StoreError, check_format, entries, job_folder

SUFFIX = ".npz"


@dataclass(frozen=True, eq=False)
class KeptJob:
    name: str
    instance: str
    kind: str
    elapsed: float
    program: Program
    given: Mask
    """Its first bits, as the best answer had them when the job was cut."""

    @property
    def size(self) -> int:
        return len(self.program.linear)

    def save(self, folder: Path) -> None:
        program = self.program
        about = {"instance": self.instance, "kind": self.kind, "elapsed": self.elapsed}
        arrays = {
            "about": np.array(json.dumps({"format": FORMAT, **about})),
            "given": self.given,
            "linear": program.linear,
            "penalties": program.penalties,
            "factors": np.asarray(program.factors),
            "spare": np.asarray(program.spare),
            **_arrays("squares", program.squares),
            **_arrays("rules", program.rules),
        }
        with atomic(folder / (self.name + SUFFIX)) as draft, draft.open("wb") as file:
            np.savez_compressed(file, allow_pickle=False, **arrays)

    @classmethod
    def load(cls, path: Path) -> KeptJob:
        try:
            with np.load(path) as file:
                about, given = json.loads(str(file["about"])), file["given"]
                check_format(about.pop("format"), path)
                program = Program(
                    file["linear"],
                    _forms(file, "squares"),
                    _forms(file, "rules"),
                    file["penalties"],
                    len(given),
                    factors=file["factors"],
                    spare=file["spare"],
                )
            return cls(path.stem, program=program, given=given, **about)
        except (OSError, EOFError, ValueError, KeyError, zipfile.BadZipFile, zlib.error) as error:
            raise StoreError(f"{path}: this job cannot be read ({error}); delete it") from None


def kept_jobs(store: Path, run_id: str) -> list[KeptJob]:
    """The kinds take turns, so that the first few are a fair sample of them all."""
    paths = [path for path in entries(job_folder(store, run_id)) if path.suffix == SUFFIX]
    if not paths:
        raise StoreError(
            f"run {run_id} has kept no jobs: run the catalog with --keep-jobs. An instance that is"
            " proved at once has none to keep"
        )
    jobs = sorted(map(KeptJob.load, paths), key=lambda job: job.kind)
    kinds = [list(group) for _, group in groupby(jobs, key=lambda job: job.kind)]
    return [job for rank in zip_longest(*kinds) for job in rank if job]


def _arrays(name: str, forms: Forms) -> dict[str, Any]:
    arrays = forms.rows.starts, forms.rows.items, forms.coefficients, forms.constants
    return {f"{name}{place}": array for place, array in enumerate(arrays)}


def _forms(file: np.lib.npyio.NpzFile, name: str) -> Forms:
    starts, items, coefficients, constants = (file[f"{name}{place}"] for place in range(4))
    return Forms(Rows(starts, items), coefficients, constants)
