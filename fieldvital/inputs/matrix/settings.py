"""[matrix]: a projection matrix that is already estimated."""

from typing import Self

from pydantic import model_validator

from fieldvital.ingest.settings import InputSection
from fieldvital.inputs.settings import KindSettings
from fieldvital.settings import Texts


class MatrixFile(InputSection):
    """One `file` is a whole matrix, or has a `part` column. Several are survival, fertility and fission.

    In a whole matrix, offspring are the entries in `fertility_rows` and `fertility_columns` (default: all).
    """

    stages: Texts = ()
    fertility_rows: Texts = ()
    fertility_columns: Texts = ()

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if len(self.file) > 3:
            raise ValueError("`file` lists at most three files: survival, fertility and fission, in that order")
        if self.fertility_columns and not self.fertility_rows:
            raise ValueError("`fertility_columns` needs `fertility_rows`, the stages in which newborns appear")
        return self


class MatrixSettings(KindSettings):
    """The sections of a study of a matrix in a file."""

    matrix: MatrixFile
