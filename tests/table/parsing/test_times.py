from volviz.analysis.ticks import ticks


def test_times_of_day_have_their_true_spacing_and_their_own_ticks(read):
    column = read("at,x\n6:00,1\n06:00:30,2\n6:15 PM,3\n12:05 am,4\n").column("at")
    assert column.kind == "date"
    assert column.values.tolist() == [21_600, 21_630, 65_700, 300]
    assert [text for _, text in ticks(300, 65_700, column, 3)] == ["06:00", "12:00", "18:00"]


def test_ratios_and_long_durations_stay_labels(read_column):
    for cells in (["1:20", "1:40"] * 3, ["12:30", "47:10"] * 3):
        assert read_column(cells)[0] == cells
