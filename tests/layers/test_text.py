import pytest

from gisplan.errors import InputError
from gisplan.layers.targets import read_targets
from tests.layers.samples import (
    LONLAT,
    assert_sites,
    csv,
    frame,
    geojson,
    gpx,
    kml,
    placemarks,
    said,
    save,
    shapefile,
)

TEXTS = [
    ("cp1252", ["Café"]),
    ("cp1252", ["BOLHÃO", "Praça da República", "Estação"]),
    ("cp1252", ["Größe Straße", "Peña", "Tromsø", "L’Hôpital – Nº 5"]),
    ("cp1250", ["Łódź Główna", "Plac Wolności"]),
    ("cp1250", ["Náměstí Míru", "Křižíkova"]),
    ("cp1251", ["Тверская улица", "Арбат"]),
    ("cp1251", ["УЛИЦА ЛЕНИНА", "ПАРК"]),
    ("cp1253", ["Πλατεία Συντάγματος", "Οδός Ερμού", "Μοναστηράκι"]),
    ("cp1254", ["Beşiktaş Meydanı", "Bağdat Caddesi"]),
    ("cp1255", ["רחוב דיזנגוף", "שדרות רוטשילד", "כיכר רבין"]),
    ("cp1256", ["ميدان التحرير", "شارع الهرم", "محطة مصر"]),
    ("cp1257", ["Brīvības iela", "Ķengarags"]),
    ("cp850", ["Münchner Straße", "Görlitz"]),
    ("gbk", ["五一路"]),
    ("gbk", ["芙蓉路"]),
    ("gbk", ["芙蓉中路与解放西路交叉口", "岳麓山", "A区1号"]),
    ("cp932", ["渋谷スクランブル交差点", "新宿駅の東口"]),
    ("cp949", ["강남역 사거리", "서울특별시청 앞", "종로 광화문"]),
    ("cp950", ["台北車站", "忠孝東路與復興南路口", "中正紀念堂"]),
]


def rows(names):
    return [[name, -77, 38.9] for name in names]


@pytest.mark.parametrize(("encoding", "names"), TEXTS)
def test_an_undeclared_code_page_is_guessed_and_said(tmp_path, encoding, names):
    targets, notes = said(save(tmp_path / "a.csv", csv(rows(names)), encoding))
    assert targets.names == names
    assert "guessed" in notes


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
@pytest.mark.parametrize(
    "content", [csv(), geojson(), kml(), gpx()], ids=["csv", "json", "kml", "gpx"]
)
def test_unicode_is_no_guess(tmp_path, encoding, content):
    targets, notes = said(save(tmp_path / "a.txt", content, encoding))
    assert_sites(targets)
    assert "guessed" not in notes


@pytest.mark.parametrize("declared", [True, False])
@pytest.mark.parametrize(
    ("encoding", "name"),
    [("UTF-8", "五一路"), ("GBK", "五一路"), ("CP1252", "Café"), ("CP1251", "Арбат")],
)
def test_shapefile_text(tmp_path, encoding, name, declared):
    layer = frame(LONLAT[:1], **{name: [name]})
    path = shapefile(tmp_path, layer, encoding=encoding, without=[] if declared else [".cpg"])
    targets, notes = said(path)
    assert targets.attributes.to_dict("list") == {name: [name]}
    assert ("guessed" in notes) == (not declared and encoding != "UTF-8")


@pytest.mark.parametrize(("truth", "label"), [("UTF-8", "1252"), ("CP1252", "UTF-8")])
def test_a_wrong_cpg_is_overruled_and_said(tmp_path, truth, label):
    path = shapefile(tmp_path, encoding=truth)
    path.with_suffix(".cpg").write_text(label)
    targets, notes = said(path)
    assert_sites(targets)
    assert "UTF-8" in notes


def test_a_field_cut_in_mid_character_is_still_utf8(tmp_path):
    path = shapefile(tmp_path, frame(LONLAT[:1], name=["五一路口"]), without=[".cpg"])
    dbf = path.with_suffix(".dbf")
    dbf.write_bytes(dbf.read_bytes().replace("口".encode(), "口".encode()[:2] + b" "))
    assert read_targets(path).names == ["五一路"]


def test_utf8_labelled_as_gbk_is_not_garbled(tmp_path):
    path = shapefile(tmp_path, frame(LONLAT[:1], name=["五一路口"]))
    path.with_suffix(".cpg").write_text("936")
    assert read_targets(path).names == ["五一路口"]


def test_half_an_emoji_is_replaced_and_a_whole_one_kept(tmp_path):
    content = geojson().replace("Park", r"\ud83d\ude00 \\ud83d \ud83d")
    assert read_targets(save(tmp_path / "a.json", content)).names[2] == "😀 \\ud83d \ufffd"


def test_xml_declares_its_encoding(tmp_path):
    targets, notes = said(
        save(tmp_path / "a.kml", kml(placemarks(rows(["岳麓山"])), "GB2312"), "gbk")
    )
    assert (targets.names, notes) == (["岳麓山"], "")


def test_the_flag_settles_the_encoding(tmp_path):
    targets, notes = said(
        save(tmp_path / "a.csv", csv(rows(["Dobrá Čtvrť"])), "iso8859-2"), encoding="latin2"
    )
    assert targets.names == ["Dobrá Čtvrť"]
    assert "guessed" not in notes


def test_a_bad_byte_in_utf8_is_located(tmp_path):
    (tmp_path / "a.csv").write_bytes(csv().encode() + b"Caf\xe9,-77,38.9\n")
    with pytest.raises(InputError, match=r"line 5.*--encoding"):
        read_targets(tmp_path / "a.csv")
