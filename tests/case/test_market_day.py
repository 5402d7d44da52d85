"""The optional columns, tables and settings of a full market day."""

from dataclasses import replace
from datetime import date, datetime

import pytest

from ucgna.case import (
    GasStorage,
    Outage,
    Profile,
    Reserve,
    Storage,
    as_case,
    case_hash,
    check_case,
    read_case,
    read_commitment,
    write_case,
)
from ucgna.errors import InputError

TINY = read_case("tiny")
GAS = next(i for i, unit in enumerate(TINY.units) if unit.gas_fired)
BUS, JUNCTION = TINY.buses[0].name, TINY.junctions[0].name
STORE = Storage(name="s", bus=BUS, charge_mw=5, discharge_mw=6, energy_mwh=1000, initial_mwh=1)


def with_unit(case=TINY, **changes):
    units = list(case.units)
    units[GAS] = replace(units[GAS], **changes)
    return replace(case, units=tuple(units))


def oil_bids(*prices):
    block = TINY.units[GAS].bids[0]
    return tuple(replace(block, mw=1000, oil_price=price) for price in prices)


def with_profile(multiplier):
    shape = Profile(name="shape", multipliers=(multiplier,) * TINY.periods)
    return replace(TINY, profiles=(*TINY.profiles, shape))


FULL = replace(
    with_unit(
        with_profile(0.9),
        must_run=True,
        min_profile="shape",
        max_profile="shape",
        startup_mw=500,
        shutdown_mw=float("inf"),
        reserve_mw=0,
        bids=oil_bids(90, 95),
        outages=(Outage(first_period=1, last_period=1), Outage(first_period=2, last_period=9)),
    ),
    buses=tuple(replace(bus, area="007") for bus in TINY.buses),
    lines=tuple(replace(line, emergency_limit_mw=900) for line in TINY.lines),
    reserves=(Reserve(name="spin", mw=10, shortfall_cost=300, profile="shape", area="007"),),
    storage=(replace(STORE, final_mwh=0, charge_efficiency=0.9, discharge_cost=2),),
    gas_storage=(GasStorage(name="lng", junction=JUNCTION, mmbtu_h=5, daily_mmbtu=9, price=8),),
    period_minutes=30,
    start="2024-03-10T00:00:00",
    timezone="America/New_York",
    n_minus_1=True,
)


def test_every_field_survives_writing_and_reading(tmp_path):
    write_case(FULL, tmp_path / "full")
    assert as_case(FULL) == read_case(tmp_path / "full") == FULL
    assert read_case(tmp_path / "full").units[GAS].must_run is True
    assert case_hash(FULL) != case_hash(replace(FULL, n_minus_1=False))


def test_a_case_that_uses_none_is_written_without_them(tmp_path):
    write_case(TINY, tmp_path / "plain")
    assert len((tmp_path / "plain" / "case.toml").read_text().splitlines()) == 6
    assert "must_run" not in (tmp_path / "plain" / "units.csv").read_text()
    assert not (tmp_path / "plain" / "storage.csv").exists()


def with_settings(tmp_path, text):
    write_case(TINY, tmp_path / "case")
    with (tmp_path / "case" / "case.toml").open("a") as file:
        file.write(text + "\n")
    return tmp_path / "case"


@pytest.mark.parametrize(
    "start",
    ["2024-01-31T00:00:00", "2024-01-31", '" 2024-01-31 00:00"', "2024-01-31T05:00:00Z"],
)
def test_spellings_of_a_start_give_one_case(tmp_path, start):
    text = f'Start = {start}\ntime_zone = "america/new york"\nn_minus_1 = "Yes"'
    case = read_case(with_settings(tmp_path, text))
    assert (case.start, case.timezone) == ("2024-01-31T00:00:00", "America/New_York")
    assert case.n_minus_1 is True


@pytest.mark.parametrize("start", [date(2024, 1, 31), datetime(2024, 1, 31)])
def test_python_may_give_a_date(start):
    assert as_case(replace(TINY, start=start)).start == "2024-01-31T00:00:00"


def test_an_offset_settles_a_time_that_happens_twice():
    case = as_case(replace(FULL, start="2024-11-03T06:30:00Z"))
    assert case.start == case.times[0].isoformat() == "2024-11-03T01:30:00-05:00"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('start = 2024-03-10T02:30:00\ntimezone = "America/New_York"', "does not exist"),
        ('start = 2024-11-03T01:30:00\ntimezone = "America/New_York"', "01:30:00-05:00"),
        ('start = "01/02/2024"', "not a date and time"),
        ("start = 06:00:00", "not a date and time"),
        ("start = 9999-12-31", "not in the years"),
        ('start = 2024-01-01\ntimezone = "New York"', "did you mean 'America/New_York'"),
        ('timezone = "America"', "not an IANA time zone"),
        ("period_minutes = 0", "under 1"),
        ("period_minutes = 7.5", "whole number"),
        ("period_minute = 30", "misspelling of period_minutes"),
        ('n_minus_1 = "maybe"', "yes or no"),
    ],
)
def test_a_bad_setting_is_named_by_line(tmp_path, text, words):
    (fault,) = check_case(with_settings(tmp_path, text)).faults
    assert words in fault.message
    assert (fault.file, fault.row > 6) == ("case.toml", True)


@pytest.mark.parametrize(
    ("case", "file", "column"),
    [
        (with_unit(outages=(Outage(first_period=2, last_period=1),)), "outages", "first_period"),
        (with_unit(bids=oil_bids(90, None)), "bids", "oil_price"),
        (with_unit(bids=oil_bids(90, 80)), "bids", "oil_price"),
        (with_unit(max_profile="wind"), "units", "max_profile"),
        (with_unit(with_profile(-0.1), min_profile="shape"), "profiles", "shape"),
        (with_unit(must_run="always"), "units", "must_run"),
        (replace(FULL, buses=TINY.buses), "reserves", "area"),
        (replace(TINY, storage=(replace(STORE, initial_mwh=1001),)), "storage", "initial_mwh"),
        (replace(TINY, storage=(replace(STORE, final_mwh=1001),)), "storage", "final_mwh"),
        (replace(TINY, storage=(replace(STORE, bus="?"),)), "storage", "bus"),
        (replace(TINY, storage=(STORE, STORE)), "storage", "storage"),
        (
            replace(TINY, storage=(replace(STORE, charge_efficiency=90),)),
            "storage",
            "charge_efficiency",
        ),
    ],
)
def test_a_fault_names_its_column(case, file, column):
    assert {(f.file, f.column) for f in check_case(case).faults} == {(f"{file}.csv", column)}


def test_storage_that_cannot_fill_in_time_is_proved_infeasible():
    (proof,) = check_case(replace(TINY, storage=(replace(STORE, final_mwh=999),))).infeasibilities
    assert f"only {1 + 5 * TINY.periods} MWh" in proof.message


def commitment(tmp_path, cells):
    rows = [
        f"{t + 1},{unit.name},{cells if (t, i) == (0, GAS) else 'Y,'}\n"
        for t in range(TINY.periods)
        for i, unit in enumerate(TINY.units)
    ]
    (tmp_path / "on.csv").write_text("period,unit,on,On oil\n" + "".join(rows))
    return tmp_path / "on.csv"


def test_a_commitment_says_where_a_unit_is_on_oil(tmp_path):
    on = read_commitment(commitment(tmp_path, "1,TRUE"), FULL)
    assert (on[0, GAS], on.sum()) == (2, on.size + 1)
    with pytest.raises(InputError, match="is not on"):
        read_commitment(commitment(tmp_path, "0,1"), FULL)
    with pytest.raises(InputError, match="cannot run on oil"):
        read_commitment(commitment(tmp_path, "1,1"), TINY)
