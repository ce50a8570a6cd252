from xml.etree import ElementTree

import volviz
from tests.planted import cells


def test_a_notebook_shows_each_clusters_markers_and_names_stay_text():
    frame = cells()
    result = volviz.cluster(frame, labels="kind")
    number = next(number for number, name in result.names.items() if name == "a")
    html = result.rename({number: "<b>T</b> & B"})._repr_html_()
    page = ElementTree.fromstring(html.replace("<br>", " "))
    lines = [[cell.text for cell in line] for line in page.iter("tr")]
    assert len(lines) == 1 + frame["kind"].n_unique()
    assert lines[number][:3] == [str(number), "<b>T</b> & B", "200"]
    assert lines[number][4].startswith(f"high CD2 ({frame.filter(kind='a')['CD2'].mean():.3g} ")
    assert result.notes[0] in page.find("small").text
