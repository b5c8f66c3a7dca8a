import pytest

from tests.connector.sources.test_file_kinds import cells, written

EAST_ASIAN = {
    "cp932": ["主翼の取付", "検査", "リベット打ち", "胴体結合", "配線作業", "塗装"],
    "gb18030": ["安装机翼", "检查", "铆接蒙皮", "机身对接", "电缆敷设", "喷漆"],
    "cp950": ["安裝機翼", "檢查", "鉚接蒙皮", "機身對接", "電纜敷設", "噴漆"],
    "cp949": ["날개 조립", "검사", "리벳 작업", "동체 결합", "배선 설치", "도장"],
}
EUROPEAN = {
    "cp1252": ["Größe", "Prüfung Tür", "créées", "20°C ±½", "Ação", "ÅÄÖ", "Träger ÖL", "«Été»"],
    "cp850": ["Mécano", "Tür prüfen"],
    "cp1250": ["Skrzydło", "Część główna", "Montaż łączników"],
    "cp1251": ["Сборка", "СБОРКА", "Узел", "Клёпка", "МОНТАЖ УЗЛА", "Монтаж №1", "«Шасси»"],
}


def guessed(words, encoding, folder):
    rows = [["Work order", "Designation"], *([f"W{n}", word] for n, word in enumerate(words))]
    content = "\n".join(map(",".join, rows)).encode(encoding)
    sheets, (finding,) = cells(written(folder, content))
    assert list(sheets["work_orders"].values()) == rows
    assert finding.severity == "warning"
    assert f"read as {encoding}" in finding.message


@pytest.mark.parametrize("count", [3, 6])
@pytest.mark.parametrize("encoding", EAST_ASIAN)
def test_an_east_asian_code_page_is_guessed_aloud(encoding, count, tmp_path):
    guessed(EAST_ASIAN[encoding][:count], encoding, tmp_path)


@pytest.mark.parametrize("encoding", EUROPEAN)
def test_short_european_text_is_not_taken_for_east_asian(encoding, tmp_path):
    for word in EUROPEAN[encoding]:
        guessed([word], encoding, tmp_path)
    guessed(EUROPEAN[encoding], encoding, tmp_path)


def test_the_language_settles_bytes_that_are_everyday_in_two_code_pages(tmp_path):
    text = "的了大来个国到和地出道多都而对成发过好后会进开看可理"  # Each is also a Korean syllable.
    guessed([text, text[::-1]], "gb18030", tmp_path)


def test_the_setting_overrules_a_guess(tmp_path):
    path = written(tmp_path, "검사".encode("cp949"))
    assert cells(path, encoding="gbk") == ({"work_orders": {1: ["八荤"]}}, [])
