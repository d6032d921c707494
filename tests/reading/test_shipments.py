"""Lists of shipments, rows by period, prices, and FAF tables."""

from datetime import date, timedelta

import pytest

from hubcore.reading.files.opening import Upload
from hubcore.reading.reader import examine, examine_source, read_files
from tests.network.support import FLOWS, NODES, files_of, lanes, places, read, reading_of, said, workbook
from tests.support import outside

LANE, BACK = ("CHI", "DAL"), ("DAL", "ATL")
DAYS = ("2025-01-03", "2025-04-11", "2025-08-20", "2025-12-29")


def shipments(header="", *cells, days=DAYS, ends="Origin,Destination", when="Ship Date"):
    """Three shipments from Chicago to Dallas and one on to Atlanta, with these further cells."""
    rows = zip(days, ("CHI,DAL", "CHI,DAL", "DAL,ATL", "CHI,DAL"), cells or [""] * 4, strict=True)
    return "\n".join(",".join(filter(None, row)) for row in [(when, ends, header), *rows])


def paid(network):
    return network.table("flows")["outsource_cost"].tolist()


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("", ()),
        ("Weight (kg)", (12000, 18000, 9000, 21000)),
        ("Gross Wt", ('"28,400"', '"31,250"', '"22,900"', '"35,600"')),
        ("Tons", (14.2, 19, 21, 17)),
        ("Weight", ("28400 lbs", "31250 lbs", "22900 lbs", "35600 lbs")),
        ("Volume (cu ft)", (2200, 3100, 1800, 2900)),
        ("CBM", (62, 71, 58, 80)),
        ("Volume", (62, 71, 58, 80)),
        ("Qty", (1200, 480, 950, 77)),
        ("Pallets", (22, 26, 18, 24)),
        ("TEU", (2, 1, 2, 2)),
        ("Shipment", (4410231, 4410248, 4410265, 4410282)),
        ("Trip", (1, 2, 3, 4)),
        ("Load #,Miles", ("17,925", "18,925", "19,780", "20,925")),
        ("Status,Pieces", ("Delivered,40", "Delivered,7", "Open,12", "Delivered,9")),
    ],
)
def test_each_shipment_is_one_load_whatever_else_its_row_says(header, cells):
    network = read(export=shipments(header, *map(str, cells)))
    assert (lanes(network), network.options.volume_unit) == ({LANE: 3, BACK: 1}, "loads")


@pytest.mark.parametrize("file", ["export", "loads", "orders 2025", "flows"])
@pytest.mark.parametrize("ends", ["Pickup,Delivery", "Ship From,Ship To", "PU Location,DEL Location"])
def test_shipments_are_flows_under_any_name(file, ends):
    assert lanes(read(**{file: shipments(ends=ends, when="Pickup Date")})) == {LANE: 3, BACK: 1}


def test_numbered_orders_that_are_neither_empty_nor_loaded_are_shipments():
    assert lanes(read(orders=shipments("Order ID", "A1", "A2", "A3", "A4"))) == {LANE: 3, BACK: 1}


def test_a_price_in_euros_is_not_shown_in_dollars():
    assert read(export=shipments("Cost (EUR)", "900", "800", "700", "600")).options.currency == "€"


def test_a_count_of_loads_and_a_heavy_weight_are_heeded():
    assert lanes(read(export=shipments("Containers", "2", "1", "3", "1"))) == {LANE: 4, BACK: 3}
    assert lanes(read(export=shipments("Tons", "4000", "2000", "900", "100"))) == {LANE: 6100, BACK: 900}
    by_weight = read({"volume_column": "lbs"}, export=shipments("lbs", "20000", "20000", "10000", "40000"))
    assert lanes(by_weight) == {LANE: 2, BACK: 0.25}
    assert "weighs only 500 pounds" in said(read(export=shipments("lbs", *["500"] * 4)).notices)


@pytest.mark.parametrize(
    ("days", "factor"),
    [
        (("2025-01-01", "2025-01-20", "2025-02-03", "2025-03-14"), 5),
        (("1/1/2025 8:00 AM", "1/20/2025 9:15 PM", "2/3/2025 7:00 AM", "3/14/2025 1:00 PM"), 5),
        (("01.01.25", "20.01.25", "03.02.25", "14.03.25"), 5),
        (("1-Jan-25", "20-Jan-25", "3-Feb-25", "14-Mar-25"), 5),
        (("45658", "45677", "45691", "45730"), 5),
        (("20250101", "20250120", "20250203", "20250314"), 5),
        (("2023-01-02", "2023-09-20", "2024-02-03", "2024-12-31"), 0.5),
        (("2024-07-02", "2024-09-20", "2025-02-03", "2025-06-10"), 1),
    ],
)
def test_shipments_are_scaled_to_a_year_unless_they_span_about_one(days, factor):
    network = read(export=shipments(days=days))
    assert lanes(network) == pytest.approx({LANE: 3 * factor, BACK: factor})
    assert ("to make a year" in said(network.notices)) == (factor != 1)
    assert lanes(read({"period": "year"}, export=shipments(days=days))) == {LANE: 3, BACK: 1}


def test_dates_that_can_be_read_in_two_ways_are_asked_about():
    export = shipments(days=("01/02/2025", "05/02/2025", "03/03/2025", "10/04/2025"))
    assert places(reading_of(export=export).problems) == [("export.csv", 2, "Ship Date")]
    assert lanes(read({"dates": "day_first"}, export=export))[BACK] == pytest.approx(365 / 69)


def test_files_of_a_month_each_make_one_span_and_a_stray_date_none():
    def month(first, count):
        return "Ship Date,From,To\n" + "".join(f"{first + timedelta(day)},CHI,DAL\n" for day in range(count))

    files = {"a": month(date(2025, 1, 1), 31) + "2052-01-09,CHI,DAL\n", "b": month(date(2025, 2, 1), 42)}
    assert lanes(read(**files)) == {LANE: 74 * 5}


def test_lines_of_one_shipment_cancelled_ones_and_blank_ends():
    rows = [f"S{at},2025-{at % 12 + 1:02}-{at + 2:02},CHI,DAL,Delivered,1000" for at in range(24)]
    rows += [rows[0], "S90,2025-05-05,CHI,DAL,Cancelled,0", "S91,2025-05-05,CHI,,Delivered,900"]
    reading = reading_of(export="Shipment ID,Date,From,To,Status,Cost\n" + "\n".join(rows))
    assert (lanes(reading.network), paid(reading.network)) == ({LANE: 24}, [1000])
    assert [each.message for each in reading.understood.set_aside] == [
        "Set aside 1 shipment marked 'Cancelled': 3.8% of the volume.",
        "Set aside 1 shipment with no origin or no destination: 3.8% of the volume.",
    ]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Price", ("1000", "2000", "700", "3000")),
        ("Freight Paid", ('"$1,000.00"', '"$2,000.00"', "$700.00", '"$3,000.00"')),
        ("Amount", ('"1,000"', '"2,000"', "700", '"3,000"')),
        ("Linehaul,Fuel Surcharge,Total Cost", ("900,100,1000", "1800,200,2000", "650,50,700", "2700,300,3000")),
        ("Cost", ("1000", "TBD", "700", "3000")),
        ("Miles,Rate per mile", ("1000,1", "1000,2", "350,2", "1000,3")),
        ("Weight (lbs),Rate per cwt", ("20000,5", "40000,5", "10000,7", "30000,10")),
    ],
)
def test_the_price_paid_is_the_lanes_outsource_cost(header, cells):
    reading = reading_of(export=shipments(header, *cells))
    assert paid(reading.checked()) == pytest.approx([2000, 700])
    assert reading.understood.spend == pytest.approx(6700)


def test_what_was_understood_is_said_in_a_few_lines():
    export = shipments("Weight (t),Cost (EUR)", "10,1000", "20,2000", "20,700", "22,3000")
    assert examine(Upload(files_of(export=export)), default_basis="practical").understood.summary == [
        "I read 4 shipments from 3 January 2025 to 29 December 2025, with a mean weight of 18.0 tonnes.",
        "That makes 4 loads a year, on 2 lanes between 3 places.",
        "The spend is €6,700 a year: €1,675 a load.",
    ]


@pytest.mark.parametrize(
    ("header", "cells", "column"),
    [
        ("Loads,Rate", ("600,2000", "100,700"), "outsource_cost"),
        ("Loads,Cost/Load ($)", ("600,2000", "100,700"), "outsource_cost"),
        ("Loads,Miles,$/mile", ("600,800,2.5", "100,350,2"), "outsource_cost"),
        ("Loads,Annual Spend", ("600,1200000", "100,70000"), "outsource_cost"),
        ("Loads,Freight cost", ("600,1200000", "100,70000"), "outsource_cost"),
        ("Loads,Spend ($000)", ("600,1200", "100,70"), "outsource_cost"),
        ("Loads per month,Annual spend", ("50,1200000", "10,84000"), "outsource_cost"),
        ("Loads (000s),Avg rate", ("0.6,2000", "0.1,700"), "outsource_cost"),
        ("Weight (lbs),Rate per load", ("24000000,2000", "4000000,700"), "outsource_cost"),
        ("Weight (lbs),Rate per ton", ("24000000,100", "4000000,35"), "outsource_cost"),
        ("Loads,Total Revenue", ("600,1200000", "100,70000"), "revenue"),
        ("Loads,Price", ("600,2000", "100,700"), "revenue"),
    ],
)
def test_a_lanes_price_is_that_of_one_load(header, cells, column):
    network = read(export=f"From,To,{header}\nCHI,DAL,{cells[0]}\nDAL,ATL,{cells[1]}\n")
    assert network.table("flows")[column].tolist() == pytest.approx([2000, 700])


def test_a_price_follows_a_network_of_tons_and_our_own_format_is_taken_at_its_word():
    assert paid(read(export="From,To,Tons,Rate per load\nCHI,DAL,4000,2000\n")) == [100]
    dear = "origin,destination,volume,revenue\nCHI,DAL,600,1200000\n"
    assert read(flows=dear).lanes.revenue[0] == 1_200_000
    assert read({"prices": "total"}, flows=dear).lanes.revenue[0] == 2000


def test_a_rate_sheet_prices_the_lanes_of_another_file():
    rates = "Origin,Destination,Rate\nChicago,Dallas,2000\nATL,CHI,900\n"
    network = read(flows=FLOWS, bid=rates)
    assert (len(lanes(network)), paid(network)[0]) == (2, 2000)
    assert "the price of 1 of 2 lanes" in said(network.notices)
    assert "no file gives the volumes" in said(reading_of(bid=rates).problems)


def by_period(header, *periods):
    rows = (f"{period},CHI,DAL,{10 * (at + 1)}\n{period},DAL,ATL,1\n" for at, period in enumerate(periods))
    return f"{header},Origin,Destination,Loads\n" + "".join(rows)


@pytest.mark.parametrize(
    ("header", "periods", "volume"),
    [
        ("Fiscal Year", ("FY22", "FY23"), 20),
        ("Period", ("2022/23", "2023/24"), 20),
        ("Jahr", ("2024", "2023"), 10),
        ("Year", ("2023", "2024", "2025 YTD"), 20),
        ("Year", ("2023", "2024", "2090"), 20),
        ("Date", ("2023-12-31", "2024-12-31"), 20),
        ("Month", ("Jan", "Feb", "Mar"), 240),
        ("Month", ("2025-01", "2025-02", "2025-03"), 240),
        ("Month", ("Nov-24", "Dec-24", "Jan-25"), 240),
        ("Period", ("202501", "202502", "202503"), 240),
        ("Date", ("1/1/2025", "2/1/2025", "3/1/2025"), 240),
        ("Year,Month", ("2025,1", "2025,2", "2025,3"), 240),
        ("Quarter", ("Q1 2025", "Q2 2025"), 60),
        ("Qtr", ("1", "2", "3", "4"), 100),
        ("Week", ("10", "11"), 780),
        ("Wk", ("KW 52/2024", "KW 1/2025"), 780),
        ("Week starting", ("2025-03-03", "2025-03-10"), 780),
        ("Year,Quarter", ("2023,Q4", "2024,Q1", "2024,Q2", "2024,Q3", "2024,Q4", "2025,Q1"), 140),
    ],
)
def test_rows_by_period_make_one_year(header, periods, volume):
    assert lanes(read(export=by_period(header, *periods)))[LANE] == pytest.approx(volume)


def test_the_year_can_be_chosen_and_may_name_the_sheets():
    assert lanes(read({"year": 2022}, export=by_period("Year", 2022, 2023)))[LANE] == 10
    assert "The years are 2022, 2023" in said(reading_of({"year": 2020}, export=by_period("Year", 2022, 2023)).problems)
    sheets = {f"Lanes {year}": [["From", "To", "Loads"], ["CHI", "DAL", year - 2000]] for year in (2023, 2024)}
    assert lanes(read_files({"nodes.csv": NODES.encode(), "book.xlsx": workbook(sheets)})) == {LANE: 24}
    contracts = "Year,From,To,Loads\n2022,CHI,DAL,5\n2024,DAL,ATL,7\n"
    assert lanes(read(export=contracts)) == {LANE: 5, BACK: 7}


FAF = """dms_orig,dms_dest,dms_mode,sctg2,tons_2017,tons_2023,tons_2030,value_2017
171,484,1,07,1.5,2,9,77
171,484,1,24,1,1,9,77
171,484,2,02,4,5,9,77
61,19,1,02,0.1,0.2,9,77
"""


def test_a_faf_table_needs_no_other_file():
    network = read(nodes=None, FAF5=FAF)
    assert lanes(network) == {("171", "484"): 150, ("061", "019"): 10}
    assert network.names == ("Chicago area, IL", "Los Angeles area, CA", "Dallas area, TX", "Rest of Alabama")
    assert network.points[1] == pytest.approx([-118.1, 34.0], abs=0.2)
    assert "3 thousand tons by truck in 2023" in said(network.notices)
    assert lanes(read({"year": 2017, "carried_by": "rail"}, nodes=None, FAF5=FAF)) == {("171", "484"): 200}


@pytest.mark.parametrize(
    ("text", "lane"),
    [
        ("dms_orig,dms_dest,dms_mode,thousand tons in 2022\n181-Chicago IN,190-Iowa,1-Truck,2", ("181", "190")),
        ("DMS_ORIG,DMS_DEST,Total KTons in 2015\nChicago IL-IN-WI (IN Part),Rest of AL,2", ("181", "019")),
        ("dms_orig,dms_dest,dms_mode,tons_2022\n171,484,1,2", ("171", "484")),
        ("dms_origst,dms_destst,dms_mode,tons_2022\n6,48,1,2", ("06", "48")),
    ],
)
def test_other_faf_layouts(text, lane):
    assert lanes(read(nodes=None, export=text)) == {lane: 100}


def test_the_published_faf_table_gives_its_truck_tons():
    reading = examine_source(outside("data/as-saved/faf5_regional.csv"))
    assert reading.checked().lanes.volume.sum() * 20 / 1000 == pytest.approx(89_645, abs=0.5)
    assert [question.key for question in reading.questions] == ["carried_by"]
    assert "89,645 thousand tons by truck in 2017" in said(reading.understood.assumed)
