"""Files of timed contacts."""

import gzip

import pandas as pd
import pytest

import netcascade as nc

TIMED = [(1, 2, 1082040961), (3, 1, 1082155839), (2, 3, 1082414391)]


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        path = tmp_path / "contacts.txt"
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return nc.read_contacts(path, **options)

    return read


def rows(contacts):
    return list(contacts[["source", "target", "time"]].itertuples(index=False, name=None))


def dated(*dates):
    return "from,to,date\n" + "".join(f'a,b,"{date}"\n' for date in dates)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("", "{u} {v} {t}"),
        ("# SRC DST UNIXTS\n", "{u} {v} {t}"),
        ("", "{t}\t{u}\t{v}"),
        ("", "{t} {u} {v} MP PC"),
        ("", "{t} {u} {v} 1 2"),
        ("% sym unweighted\n", "{u} {v} 1 {t}"),
        ("t i j\n", "{t} {u} {v}"),
        ("Target;Time (s);Source\r\n", "{v};{t};{u}\r"),
        (",caller,callee,timestamp\n", "0,{u},{v},{t}"),
        ("start,end,node_a,node_b\n", "{t},{t},{u},{v}"),
    ],
)
def test_the_usual_layouts_give_the_same_contacts_in_order_of_time(read, header, row):
    text = header + "".join(row.format(u=u, v=v, t=t) + "\n" for u, v, t in TIMED[::-1])
    assert rows(read(text)) == TIMED
    assert rows(read(gzip.compress(text.encode()))) == TIMED


def test_bitcoin_alpha_has_a_rating_before_its_time(data):
    contacts = nc.read_contacts(data / "snap" / "soc-sign-bitcoinalpha.csv.gz")
    assert len(contacts) == 24186
    assert contacts["column_3"].between(-10, 10).all()
    assert set(pd.to_datetime(contacts["time"], unit="s").dt.year) == set(range(2010, 2017))
    assert nc.as_graph(contacts).vcount() == 3783


def test_small_numbers_that_fit_either_layout_are_refused_and_options_settle_them(read):
    text = "1 2 3\n2 3 1\n3 1 2\n"
    with pytest.raises(nc.FormatError, match="time=2"):
        read(text)
    assert rows(read(text, time=0))[0] == (2, 3, 1)
    assert rows(read(text, source=2, target=0))[0] == (2, 3, 1)


def test_ids_and_times_keep_every_digit(read):
    contacts = read("from,to,time\n007,7,1700000000000000001\nNA,7,0020\n", missing=())
    assert rows(contacts) == [("NA", "7", 20), ("007", "7", 1700000000000000001)]


def test_decimal_commas(read):
    assert read("from;to;time\na;b;1\xa0001,5\nb;c;0,25\n")["time"].tolist() == [0.25, 1001.5]


@pytest.mark.parametrize(
    "date",
    [
        "2024-02-13T15:04",
        "2024/2/13 15:04:00",
        "13/02/2024 15:04",
        "13.02.2024, 15:04:00,0",
        "2/13/2024 3:04 PM",
        "13-Feb-2024 15:04",
        "Tuesday, February 13th, 2024 at 3:04\u202fp.m.",
    ],
)
def test_a_date_in_any_spelling(read, date):
    assert read(dated(date))["time"].item() == pd.Timestamp(2024, 2, 13, 15, 4)


@pytest.mark.parametrize(
    "text",
    [
        "a b 2024-02-13 15:04\n",
        "2/13/2024 3:04 PM a b\n",
        "Time,From,To,Date\n15:04,a,b,2024-02-13\n",
        "ego,alter,moment\na,b,2024-02-13 15:04\n",
    ],
)
def test_a_date_and_its_time_of_day_are_read_together(read, text):
    contacts = read(text)
    assert rows(contacts) == [("a", "b", pd.Timestamp(2024, 2, 13, 15, 4))]
    assert contacts.shape == (1, 3)


def test_noon_and_midnight(read):
    assert read(dated("2024-1-1 12:30 am", "2024-1-1 12:30 pm"))["time"].dt.hour.tolist() == [0, 12]


def test_an_ambiguous_date_is_never_guessed(read):
    text = dated("01/01/2024", "01/02/2024")
    with pytest.raises(nc.FormatError, match=r"(?s)line 3 .*'01/02/2024'.*dayfirst="):
        read(text)
    assert read(text, dayfirst=True)["time"][1] == pd.Timestamp(2024, 2, 1)
    assert read(text, dayfirst=False)["time"][1] == pd.Timestamp(2024, 1, 2)
    assert read(dated("01/02/2024", "13/02/2024"))["time"][0] == pd.Timestamp(2024, 2, 1)
    assert read(dated("01/02/2024", "02/13/2024"))["time"][0] == pd.Timestamp(2024, 1, 2)


@pytest.mark.parametrize("date", ["13/02/24", "20240213"])
def test_short_years_and_dates_that_look_like_numbers_are_refused(read, date):
    with pytest.raises(nc.FormatError, match="time_format=") as error:
        read(dated(date))
    call = next(line for line in str(error.value).split("\n") if "nc.read_contacts" in line)
    assert eval(call.strip())["time"][0] == pd.Timestamp(2024, 2, 13)


def test_a_code_for_nobody_is_refused_until_it_is_named(read):
    text = "from,to,time\n1,2,5\n2,-9,6\n2,3,7\n3,,8\n"
    with pytest.raises(nc.FormatError, match=r"missing=\[-9\]"):
        read(text)
    assert rows(read(text, missing=-9)) == [(1, 2, 5), (2, 3, 7)]


def test_unlabelled_nodes_that_share_no_id_are_refused(read):
    with pytest.raises(nc.FormatError, match="'who' and 'minutes' share no id"):
        read("who,time,minutes\n" + "Ann,5,2\n" * 10)


def test_time_zones_become_utc(read):
    times = read(dated("2024-03-31T03:00+02:00", "2024-03-31T01:30+0100", "2024-03-31 2:00 UTC"))
    assert times["time"].dt.strftime("%H:%M %Z").tolist() == ["00:30 UTC", "01:00 UTC", "02:00 UTC"]


def test_a_title_and_a_repeated_header_are_skipped(read):
    contacts = read("Calls\n\nfrom,to,time\n1,2,5\nfrom,to,time\n2,3,6\n")
    assert rows(contacts) == [(1, 2, 5), (2, 3, 6)]
    assert "'Calls' as a title" in contacts.attrs["notes"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("<html><body>", "web page"),
        ("from,to,time\n", "no rows under it"),
        ("1 2\n2 3\n", "two nodes and a time"),
        ("from,to,weight\n1,2,3\n", "time="),
        ("from,to,time\n1,2,3\n,2,4\n", "line 3 .* lacks one of its two nodes"),
        ("from,to,time\n1,2,3\n1,2,NA\n", "line 3.*has no time"),
        ("1 2 100\n2 3 200\n3 1\n", "line 3.*has 2 cells"),
        ("from,to,time\n1,2,3\n1,2,4\n1,2,soon\n", "line 4.*soon"),
        ("from,to,time\n1,2,3\n1,2,inf\n", "line 3.*finite"),
        (dated("2024-02-28", "2024-02-30"), "line 3.*not in the calendar"),
        (dated("13/02/2024", "02/14/2024"), "line 3.*day first"),
        (dated("2024-02-13 10:00", "2024-02-13 10:00Z"), "line 3.*time zone"),
        (dated("2024-02-13 10:00 EST"), "time_format="),
    ],
)
def test_a_bad_file_is_refused_with_the_cause(read, text, message):
    with pytest.raises(nc.FormatError, match=message):
        read(text)


@pytest.mark.parametrize("date", ["Tue Mar 05 23:30:00 -0100 2019", "Wed Mar  6 00:30:00 UTC 2019"])
def test_the_year_may_follow_the_time_of_day(read, date):
    contacts = read(f"from,to,created_at\na,b,{date}\n")
    assert contacts["time"].tolist() == [pd.Timestamp("2019-03-06 00:30", tz="UTC")]
