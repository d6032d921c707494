"""Read a Parquet file."""

from pathlib import PurePosixPath
from typing import Any

import pandas as pd
import pyarrow as pa

from hubcore.reading.files.cells import cell_text
from hubcore.reading.files.gathering import refusing_damage
from hubcore.reading.files.grid import Grid, check_size, grid_of_columns


def parquet_grid(file: str, content: bytes) -> Grid:
    """Columns of lists, records or bytes are left out."""
    from pyarrow.parquet import ParquetFile

    with refusing_damage(file, "Parquet file", "Export it again, or save it as CSV."):
        source = ParquetFile(pa.BufferReader(content))
        check_size(file, source.metadata.num_rows, source.metadata.num_rows * source.metadata.num_columns)
        plain = [field.name for field in source.schema_arrow if not pa.types.is_nested(field.type)]
        table = source.read(plain)
        columns = [
            pd.concat([pd.Series([name], dtype="str"), _texts(column)], ignore_index=True)
            for name, column in zip(table.column_names, table.columns, strict=True)
            if not pa.types.is_binary(column.type)
        ]
        return grid_of_columns(file, PurePosixPath(file).stem, columns)


def _texts(column: Any) -> pd.Series:
    kinds = (pa.types.is_floating, pa.types.is_decimal, pa.types.is_duration)
    if not any(is_kind(column.type) for is_kind in kinds):
        return pd.Series(column.cast(pa.large_string()).fill_null(""), dtype="str")
    codes, distinct = pd.factorize(column.to_pandas())
    return pd.Series(pd.array([*map(cell_text, distinct.tolist()), ""], dtype="str").take(codes))
