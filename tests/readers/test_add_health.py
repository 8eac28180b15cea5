"""The layout of Add Health's school files. Every pupil here is invented."""

import pytest

import netcascade as nc

SCHOOL = "DL\nN=3\nFORMAT=EDGELIST1\nDATA:\n1 2 3\n"


@pytest.fixture
def school(read, data):
    def school(number, **options):
        path = data / f"add_health_layout/comm{number}.dat"
        return read(path, reader=nc.read_add_health, **options)

    return school


@pytest.mark.parametrize("number", [901, 902, 903])
def test_ties(school, number):
    def weights(ties):
        return {"".join(pair): w for pair, w in school(number, ties=ties).edge("weight").items()}

    assert school(number).names == list("1234567")
    assert weights("either") == {"12": 4, "13": 2, "23": 1, "34": 10, "56": 2}
    assert weights("mutual") == {"12": 4, "34": 10}
    assert weights("directed") == {"21": 3, "12": 1, "31": 2, "43": 6, "34": 4, "32": 1, "65": 2}
    assert school(number, giant=True).names == list("1234")


@pytest.mark.parametrize("number", [901, 902])
def test_attributes_are_decoded(school, number):
    result = school(number)
    pupils = result.graph.vs
    assert pupils["sex"] == ["male", "female", "female", "male", None, "female", "male"]
    assert pupils["race"] == [
        "white",
        "black",
        "Asian",
        None,
        "mixed or other",
        "Hispanic",
        "white",
    ]
    assert pupils["grade"] == [9, 9, 10, 10, 12, None, 7]
    assert result.notes == ""


def test_zero_is_a_real_school(school):
    assert school(901).graph.vs["school"] == [0, 0, 0, 1, 1, 1, 0]


def test_a_missing_attribute_file_is_reported(school):
    assert "no _att file" in school(903).notes


@pytest.mark.parametrize("layout", ["FORMAT=EDGELIST2", "FORMAT = FULLMATRIX DIAGONAL PRESENT", ""])
def test_attributes_as_triples(read, write, layout):
    triples = "1 1 2\n1 3 9\n2 2 ?\n2 4 1\n3 1 7\n!\n"
    write(
        f"DL\nNR=3, NC=4\n{layout}\nCOLUMN LABELS:\nsex\nrace\ngrade\nschool\nDATA:\n{triples}",
        "comm1_ATT.dat",
    )
    result = read(SCHOOL, "comm1.dat", reader=nc.read_add_health)
    assert [list(pupil.attributes().values()) for pupil in result.graph.vs] == [
        ["1", "female", None, 9, 0],
        ["2", None, None, None, 1],
        ["3", None, None, None, 0],
    ]
    assert "unknown codes 7" in result.notes


def test_faults_are_named(write):
    path, attributes = (
        write(SCHOOL, "comm2.dat"),
        write("DL NR=1 NC=3 DATA: 1 1 9", "comm2_att.dat"),
    )
    with pytest.raises(nc.FormatError, match="1 pupils, but the school has 3"):
        nc.read_add_health(path)
    with pytest.raises(nc.FormatError, match="not a file of friendships"):
        nc.read_add_health(attributes)
    with pytest.raises(ValueError, match="Did you mean 'mutual'"):
        nc.read_add_health(path, ties="mutal")
