import pytest

from volviz.base.errors import VolvizError


@pytest.mark.parametrize(
    ("encoding", "words"),
    [
        *(
            (name, "Zürich 東京")
            for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
        ),
        ("cp1252", "Zürich Besançon São Málaga"),
        ("cp1252", "°C µm"),
        ("cp1252", "Größe"),
        ("cp1250", "Łódź Wrocław Białystok Częstochowa"),
        ("mac_roman", "Zürich Besançon Genève"),
        ("cp1251", "Москва Новосибирск Екатеринбург Казань"),
        ("cp1251", "Москва"),
        ("koi8_r", "Москва Новосибирск Екатеринбург Казань"),
        ("cp1253", "Αθήνα Θεσσαλονίκη Πάτρα Ηράκλειο"),
        ("cp932", "東京都 大阪府 さいたま"),
        ("gb18030", "北京 上海 广州 重庆"),
        ("gbk", "北京 成都 南京 大连"),
        ("gbk", "年龄 工资"),
        ("cp949", "서울 부산 인천 대구"),
    ],
)
def test_text_is_decoded_without_being_told_how(read, encoding, words):
    content = "name,x\n" + "".join(f"{word},1.5\n" for word in words.split())
    assert read(content.encode(encoding)).frame["name"].to_list() == words.split()


def test_a_guessed_code_page_is_shown_by_example_and_can_be_overridden(read):
    content = "name,x\nİzmir,1\n".encode("cp1254")
    assert "--encoding" in str(read(content).notes[0])
    assert read(content, encoding="cp1254").frame["name"][0] == "İzmir"


def test_one_stray_byte_does_not_garble_the_rest(read):
    content = "name,x\nZürich,1\nMálaga,2\n".encode() + "Genève,3\n".encode("cp1252")
    assert read(content).frame["name"].to_list() == ["Zürich", "Málaga", "Genève"]


def test_a_wrong_encoding_is_refused(read):
    with pytest.raises(VolvizError, match=r"Line 2 .* not valid utf-8"):
        read(b"name,x\n\xe9,1\n", encoding="utf-8")
    with pytest.raises(VolvizError, match="no encoding"):
        read("name,x\na,1\n", encoding="klingon")
