"""Turn the dates of orders into day numbers."""

from datetime import date

import pandas as pd

from hubcore.network.checks.findings import ROW
from hubcore.reading.choices import Question
from hubcore.reading.log import Log
from hubcore.reading.notation.dates import read_dates, spelled


def order_dates(rows: pd.DataFrame, file: str, chosen: str | None, log: Log) -> pd.Series:
    """The date of each order, which is blank where the `day` column has a day's number, or neither."""
    found = read_dates(rows["day"].unique().tolist(), chosen)
    order = next(iter(found.by_order))
    if found.example:
        answers = {name: spelled(days[found.example]) for name, days in found.by_order.items()}
        text = f"'{found.example}' can be {' or '.join(answers.values())}. Which is meant?"
        row = int(rows[ROW][rows["day"] == found.example].iat[0])
        order = log.ask(Question("dates", text, answers, chosen, None, file, row, "day")) or order
    return rows["day"].map(found.by_order[order])


def number_days(orders: pd.DataFrame, first_day: date | None, file: str, log: Log) -> pd.DataFrame:
    """Replace the `date` objects in `day`. All files of orders count from the same day."""
    if not (dates := [day for day in orders["day"].unique() if isinstance(day, date)]):
        return orders
    start = first_day or min(dates)
    log.assume(f"Day 1 is {spelled(start)}, and the last order is due on {spelled(max(dates))}.", file=file)
    return orders.assign(day=[(day - start).days + 1 if isinstance(day, date) else day for day in orders["day"]])
