import numpy as np
import pandas as pd
import pytest

from hubcore.errors import InputError
from hubcore.network.schema import TABLES, Column
from hubcore.ui.data.typed import as_shown, as_typed, as_values

COLUMNS = {column.name: column for table in TABLES.values() for column in table.columns}


def typing(name, text):
    """Type into the second of two rows, and into a new one."""
    start, columns = pd.DataFrame({"row": [0, 1], name: [1 / 3, 5.0]}), {name: COLUMNS[name]}
    shown = as_shown(start, columns)
    grid = pd.DataFrame({"row": [0, 1, None], name: [shown[name][0], text, text]})
    return as_typed(grid, start, columns, "row")[name].tolist()


@pytest.mark.parametrize(
    ("name", "text", "number"),
    [
        ("volume", "25,000", 25000),
        ("volume", "1500,5", 1500.5),
        ("volume", "1.500", 1.5),
        ("volume", "1.234,5", 1234.5),
        ("volume", "0,125", 0.125),
        ("volume", None, np.nan),
        ("revenue", " $1,200 ", 1200),
        ("lat", "41,850", 41.85),
        ("probability", "25%", 0.25),
    ],
)
def test_numbers_are_read_as_typed_and_other_cells_stay_exact(name, text, number):
    np.testing.assert_array_equal(typing(name, text), [1 / 3, number, number])


def test_what_is_no_number_is_refused():
    with pytest.raises(InputError, match="'1,2,3' under volume is not a number"):
        typing("volume", "1,2,3")


def test_a_model_pages_column_takes_a_decimal_comma_within_its_limits():
    start, share = pd.Series([100 / 3, np.nan]), Column("busy", "number", "", minimum=0, maximum=100)
    typed = pd.Series(["33.3333333333", "", "12,5", "12,125", None])
    np.testing.assert_array_equal(as_values(typed, start, share, "Busy"), [100 / 3, np.nan, 12.5, 12.125, np.nan])
    for text, column, reason in [
        ("100,5", share, "The most is 100"),
        ("-1", share, "The least is 0"),
        ("2,5", Column("servers", "integer", ""), "whole number"),
    ]:
        with pytest.raises(InputError, match=f"Busy cannot be {text}.*{reason}"):
            as_values(pd.Series([text]), start, column, "Busy")
