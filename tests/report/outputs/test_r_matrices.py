"""matrices.R is read back by base R."""

import json
import os
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest

import fieldvital as fv
from fieldvital.findings.model import FittedModel
from tests.project import ROOT

CONFIG = ROOT / "config"
pytestmark = pytest.mark.skipif(not shutil.which("Rscript"), reason="Rscript is not installed")

ANALYSIS = """
dominant <- function(A) max(Re(eigen(A)$values))
for (m in models) {
  for (M in m[c("matA", "matU", "matF", "matC")])
    stopifnot(is.matrix(M), is.double(M), nrow(M) == ncol(M), identical(rownames(M), colnames(m$matA)))
  stopifnot(identical(m$matA, m$matU + m$matF + m$matC))
  N <- solve(diag(nrow(m$matU)) - m$matU)
  R0 <- dominant(m$matF %*% solve(diag(nrow(N)) - m$matU - m$matC))  # a clone keeps its parent's age
  cat(sprintf("%.17g", c(dominant(m$matA), R0, sum(N[, 1]))), "\\n")
}
"""


def in_r(result, folder, code, locale="C"):
    result.write(folder, report=False, r_matrices=True)
    (folder / "check.R").write_text(f'options(warn = 2)\nmodels <- dget("matrices.R")\n{code}')
    environment = os.environ | {"LC_ALL": locale}
    done = subprocess.run(["Rscript", "check.R"], cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return [line.split() for line in done.stdout.splitlines()]


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    folder = tmp_path_factory.mktemp("whole")
    (folder / "a.csv").write_text("0,3\n0.5,0.5\n")
    (folder / "study.toml").write_text('[matrix]\nfile = "a.csv"\n')
    return fv.run(folder / "study.toml")


def with_models(result, models):
    return replace(result, findings=replace(result.findings, models=models))


def holding(result, name="all", **parts):
    model = FittedModel(name="all", analysis=fv.analyze(fv.MatrixModel(**parts)))
    return with_models(result, {name: model})


@pytest.mark.parametrize("study", ["simulated_primates", "simulated_plants", "teasel"])
def test_r_agrees_with_results_json(study, tmp_path):
    found = in_r(fv.run(CONFIG / f"{study}.toml", replicates=0), tmp_path, ANALYSIS)
    models = json.loads((tmp_path / "results.json").read_text(encoding="utf-8"))["models"].values()
    expected = [[model[key] for key in ("lambda", "net_reproductive_rate", "life_expectancy")] for model in models]
    np.testing.assert_allclose(np.array(found, float), expected, rtol=1e-9)


def test_every_bit_arrives_in_its_place(whole, tmp_path):
    survival, fertility, fission = np.random.default_rng(1).random((3, 20, 20)) ** 9 / 20
    fission[0, :3] = 5e-324, 2.3e-308, 1e-300
    result = holding(whole, survival=survival, fertility=fertility, fission=fission)
    in_r(result, tmp_path, 'm <- models$all; writeBin(c(t(m$matU), t(m$matF), t(m$matC)), "bits")')
    np.testing.assert_array_equal(np.fromfile(tmp_path / "bits"), np.ravel([survival, fertility, fission]))


@pytest.mark.parametrize("locale", ["C", "C.UTF-8"])
def test_names_stay_names(whole, tmp_path, locale):
    stages = ['"); stop("ran"); ("', "a\\", "`b`\n# c", "é λ 🐒1", "NA", "\u202e\t"]
    result = holding(whole, stages[0] + "é", survival=np.eye(6) / 2, fertility=np.ones((6, 6)), stages=stages)
    code = 'for (name in c(names(models), unlist(dimnames(models[[1]]$matF)))) cat(utf8ToInt(name), "\\n")'
    found = ["".join(chr(int(point)) for point in line) for line in in_r(result, tmp_path, code, locale)]
    assert found == [stages[0] + "é", *stages, *stages]


def test_what_is_not_known_is_not_zero(whole, tmp_path):
    thin = FittedModel(name="male", reason="Too few.")
    code = """m <- models$all
    stopifnot(all(is.na(c(m$matU, m$matF, m$matC))), is.double(m$matU), nzchar(m$reason), is.null(models$male$matA))
    cat(m$matA, models$male$reason)"""
    found = in_r(with_models(whole, {**whole.findings.models, "male": thin}), tmp_path, code)
    assert found == [["0", "0.5", "3", "0.5", "Too", "few."]]


def test_a_study_with_no_model_gives_an_empty_list(whole, tmp_path):
    assert in_r(with_models(whole, {}), tmp_path, "cat(is.list(models), length(models))") == [["TRUE", "0"]]
