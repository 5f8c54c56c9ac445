"""Kept jobs as files that other tools read."""

from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

import dimod

from i2hs_core.ipu import qubo
from i2hs_core.ipu.bqm import bqm_of
from i2hs_core.reading.tables.write import write_table
from i2hs_core.runtime.files import atomic, write_text
from i2hs_core.trial.job import KeptJob

# The penalties of a job with long rows could take gigabytes.
_MOST_TERMS = 5_000_000


def export_jobs(jobs: Sequence[KeptJob], folder: Path) -> None:
    """Each as a CQM, as LP, and as the BQM that a machine without rows gets; and a list of them."""
    for job in jobs:
        model = constrained_model(job)
        write_text(folder / f"{job.name}.lp", dimod.lp.dumps(model))
        _write(model, folder / f"{job.name}.cqm")
        if (penalised := qubo.lean(job.program)).num_terms <= _MOST_TERMS:
            _write(_named(bqm_of(penalised.expand())), folder / f"{job.name}.bqm")
    rows = [(job.name, job.instance, job.kind, str(job.size)) for job in jobs]
    write_table(folder / "jobs.csv", ("job", "instance", "kind", "bits"), rows)


def constrained_model(job: KeptJob) -> dimod.ConstrainedQuadraticModel:
    model, rules = dimod.ConstrainedQuadraticModel(), job.program.rules
    model.set_objective(_named(bqm_of(qubo.objective(job.program).expand())))
    names = [f"x{bit}" for bit in rules.rows.items.tolist()]
    terms = list(zip(names, rules.coefficients.tolist(), strict=True))
    for row, (first, past) in enumerate(pairwise(rules.rows.starts.tolist())):
        model.add_constraint(terms[first:past], ">=", -rules.constants[row], label=f"r{row}")
    return model


def _named(bqm: dimod.BinaryQuadraticModel) -> dimod.BinaryQuadraticModel:
    return bqm.relabel_variables({bit: f"x{bit}" for bit in bqm.variables})


def _write(model: dimod.BinaryQuadraticModel | dimod.ConstrainedQuadraticModel, path: Path) -> None:
    with atomic(path) as draft, model.to_file() as file:
        draft.write_bytes(file.read())
