import bz2
import gzip
import io
import lzma
import zipfile

import pyarrow
import pytest
from hypothesis import given
from hypothesis import strategies as st

from i2hs_core.errors import InputError
from i2hs_core.reading import source
from i2hs_core.reading.source import read_bytes, read_head
from i2hs_core.reading.text import decode

TEXT = b"h 1 2 0\n3 -1 0\n" * 50


def zipped(*members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members:
            archive.writestr(name, data)
    return buffer.getvalue()


PACKERS = {
    "gzip": gzip.compress,
    "xz": lzma.compress,
    "lzma": lambda data: lzma.compress(data, lzma.FORMAT_ALONE),
    "bzip2": bz2.compress,
    "zstd": lambda data: pyarrow.compress(data, "zstd", asbytes=True),
    "zip": lambda data: zipped(("a.wcnf", data), ("__MACOSX/._a.wcnf", b"junk")),
    "twice": lambda data: gzip.compress(lzma.compress(data)),
}


@pytest.mark.parametrize("packer", PACKERS)
def test_compression_is_recognised_by_content(tmp_path, packer):
    path = tmp_path / "no-suffix"
    path.write_bytes(PACKERS[packer](TEXT))
    assert read_bytes(path) == TEXT
    assert read_head(path, 9) == TEXT[:9]


@pytest.mark.parametrize("packer", PACKERS)
def test_a_cut_archive_is_an_error(tmp_path, packer):
    path = tmp_path / "cut"
    path.write_bytes(PACKERS[packer](TEXT)[:-9])
    with pytest.raises(InputError, match=r"cut: .*(cut short|unpack)"):
        read_bytes(path)


def test_an_archive_of_many_files_stays_packed(tmp_path):
    workbook = zipped(("a.xml", b"a"), ("b.xml", b"b"))
    (tmp_path / "book").write_bytes(workbook)
    assert read_bytes(tmp_path / "book") == workbook


def test_standard_input_may_be_compressed(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(lzma.compress(TEXT))))
    assert read_bytes("-") == TEXT


@pytest.mark.parametrize("packer", ["gzip", "zstd", "zip"])
def test_a_large_archive_is_measured_and_then_read_whole(tmp_path, monkeypatch, packer):
    monkeypatch.setattr(source, "_TRUSTED_BYTES", 100)
    (tmp_path / "large").write_bytes(PACKERS[packer](TEXT))
    assert read_bytes(tmp_path / "large") == TEXT


@pytest.mark.parametrize(("name", "cause"), [("absent", "No such file"), (".", "Is a directory")])
def test_what_cannot_be_opened_is_named(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        read_bytes(tmp_path / name)


@given(packer=st.sampled_from(sorted(PACKERS)), place=st.integers(0, 400), byte=st.integers(0, 255))
def test_a_damaged_archive_gives_bytes_or_our_error(tmp_path_factory, packer, place, byte):
    data = bytearray(PACKED[packer])
    data[place % len(data)] = byte
    path = tmp_path_factory.getbasetemp() / "damaged"
    path.write_bytes(data)
    try:
        assert isinstance(read_bytes(path), bytes)
    except InputError as error:
        assert error.file == str(path)


PACKED = {name: pack(TEXT) for name, pack in PACKERS.items()}
WIDE = ["utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", *WIDE])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_unicode_and_any_line_end_give_the_same_text(encoding, line_end):
    text = "station\nTromsø\n臼田\n"
    assert decode(text.replace("\n", line_end).encode(encoding), "f") == text


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", "Tromsø"),
        ("cp1252", "São Tomé – Malargüe, 5° l’est"),
        ("cp1250", "Białystok"),
        ("mac_roman", "Malargüe, Tromsø, Orléans"),
        ("cp850", "Malargüe, Tromsø, Orléans"),
        ("cp1251", "Медвежьи Озёра, Уссурийск, станция Евпатория"),
        ("cp932", "臼田宇宙空間観測所, うちのうら, アンテナ"),
    ],
)
def test_a_legacy_code_page_is_recognised_and_named(encoding, names, caplog):
    text = f"satellite,station\nA,{names}\n"
    assert decode(text.encode(encoding), names) == text
    assert f"read as {encoding}" in caplog.text


def test_a_stray_byte_does_not_spoil_the_rest_of_utf8():
    mixed = "Tromsø\n".encode() + "Malargüe\n".encode("cp1252")
    assert decode(mixed, "f") == "Tromsø\nMalargüe\n"


def test_a_zero_byte_is_damage():
    with pytest.raises(InputError, match="f, line 2: a zero byte"):
        decode(b"abc\nde\0\0\0f", "f")
