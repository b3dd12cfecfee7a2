"""The settings of a study whose projection matrix is already estimated."""

from typing import Self

from pydantic import model_validator

from fieldvital.ingest.settings import InputSection
from fieldvital.inputs.settings import KindSettings
from fieldvital.settings import Texts

_MOST_FILES = 3  # One for each part.


class MatrixFile(InputSection):
    """The section [matrix].

    One `file` is a whole matrix, or has a column `part`. Several are survival, fertility and fission, in that order.

    Attributes
    ----------
    stages
        Names for the stages, in the order of the columns. By default they are the file's names, or numbers from 1.
    fertility_rows
        For a whole matrix, the stages in which newborns appear, by name or by number from 1.
    fertility_columns
        The stages that breed. By default every entry of the `fertility_rows` is offspring.
    """

    stages: Texts = ()
    fertility_rows: Texts = ()
    fertility_columns: Texts = ()

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if len(self.file) > _MOST_FILES:
            raise ValueError("`file` lists at most three files: survival, fertility and fission, in that order")
        if self.fertility_columns and not self.fertility_rows:
            raise ValueError("`fertility_columns` needs `fertility_rows`, the stages in which newborns appear")
        return self


class MatrixSettings(KindSettings):
    """The sections of a study of a matrix in a file."""

    matrix: MatrixFile
