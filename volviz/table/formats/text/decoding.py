"""From the bytes of a text file to UTF-8 with plain line ends."""

import codecs
import re
from unicodedata import normalize

from volviz.base.errors import VolvizError
from volviz.table.notes import Note

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),  # It starts with the mark of UTF-16, so it comes first.
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LATIN = ("cp1252", "cp1250", "mac_roman", "cp850")
_ALPHABETS = ("cp1251", "koi8_r", "cp866", "cp1253", "cp1255", "cp1256", "cp874")
_EVERYDAY_CHARACTERS = {
    # Each East Asian standard keeps its everyday characters in one range of first bytes.
    "cp932": rb"[\x81-\x83\x88-\x98].",
    "cp949": rb"[\xa1-\xa3\xb0-\xc8][\xa1-\xfe]",
    "gb18030": rb"[\xa1-\xa3\xb0-\xd7][\xa1-\xfe]",
    "euc_jp": rb"[\xa1-\xa5\xb0-\xcf][\xa1-\xfe]",
    "cp950": rb"[\xa1\xa4-\xc6].",
}
_ODD_WORD = re.compile(rb"[A-Za-z]{0,20}[\x80-\xff][\x40-\x7e\x80-\xff]*")
_PLAIN_SYLLABLE = re.compile(
    "[^\\u1101\\u1104\\u1108\\u110a\\u110d][^\\u1164\\u116b\\u1170]"
    "[\\u11a8\\u11ab\\u11af\\u11b7\\u11b8\\u11bc]?"
)
"""Hangul without a tense consonant, a rare vowel or a rare ending, as in nearly all nouns."""

_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1e]")


def to_utf8(data: bytes, encoding: str | None, name: str) -> tuple[bytes, list[Note]]:
    """Return `data` as UTF-8 without a byte-order mark, with every line end as a line feed."""
    notes = []
    stated = encoding or _marked_encoding(data)
    if stated is None:
        _refuse_binary(data, name)
    if stated is None and not _is_utf8(data):
        text, note = _decode_unmarked(data)
        data = text.encode()
        notes.append(note)
    elif stated is not None:
        try:
            data = data.decode(stated).encode()
        except LookupError:
            raise VolvizError(f'There is no encoding "{stated}". Try utf-8 or cp1252.') from None
        except UnicodeError as error:
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise VolvizError(
                f"Line {line:,} of {name} is not valid {stated}: the file is cut short, or needs "
                "another --encoding."
            ) from error
        _refuse_binary(data, name)
        if not encoding and stated != "utf-8-sig":
            notes.append(Note(f"Read the text as {stated}.", "encoding"))
    data = data.removeprefix(codecs.BOM_UTF8).rstrip(b"\x1a\x00")
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data, notes


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero that pads each digit and separator.
    even, odd = data[:2_000:2].count(0), data[1:2_000:2].count(0)
    if max(even, odd) > len(data[:2_000]) / 5 and min(even, odd) < max(even, odd) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _refuse_binary(data: bytes, name: str) -> None:
    head = data[:8_192]
    if len(_CONTROL.findall(head)) > 2 + len(head) / 25:
        raise VolvizError(f"{name} is a binary file in a format that volviz does not read.")


def _is_utf8(data: bytes) -> bool:
    try:
        return data.isascii() or bool(data.decode())
    except UnicodeDecodeError:
        return False


def _decode_unmarked(data: bytes) -> tuple[str, Note]:
    lines = [line for line in data.splitlines() if not line.isascii()]
    words = list(dict.fromkeys(_ODD_WORD.findall(b" ".join(lines)[:200_000])))[:2_000]
    lenient = b" ".join(lines)[:200_000].decode(errors="replace")
    if lenient.count("\ufffd") <= len(re.findall("[^\0-\x7f\ufffd]", lenient)) / 2:
        text = re.sub(
            "[\udc80-\udcff]",
            lambda stray: bytes([ord(stray[0]) - 0xDC00]).decode("cp1252", "replace"),
            data.decode(errors="surrogateescape"),
        )
        return text, Note("Read the text as utf-8, and a few stray bytes as cp1252.", "encoding")

    encoding = _guess_code_page(words)
    example = next(iter(words), b"").decode(encoding, "replace")
    note = Note(f'Read the text as {encoding}, which gives "{example:.30}".', "encoding")
    return data.decode(encoding, "replace"), note


def _guess_code_page(words: list[bytes]) -> str:
    """Return the likeliest encoding of the words that hold bytes beyond ASCII.

    A table has too little prose for a general detector alone: it is mostly digits, with a few
    names. So the shape of the words narrows the choice first.
    """
    sample = b" ".join(words)
    odd_bytes = sum(byte > 127 for byte in sample)
    in_runs = sum(map(len, re.findall(rb"[\x80-\xff]{3,}", sample)))
    letters = len(re.findall(rb"[A-Za-z]", sample))
    everyday = {page: _everyday_share(sample, page) for page in _EVERYDAY_CHARACTERS}
    east_asian = max(everyday, key=everyday.__getitem__)

    accents = in_runs < odd_bytes / 3 and (letters >= odd_bytes / 2 or odd_bytes < 4)
    # The second byte of a Shift JIS character is often an ASCII letter, so it can pass for that.
    shift_jis = everyday["cp932"] > 0.95 and odd_bytes >= max(letters, 4)
    if accents and not shift_jis:
        return max(_LATIN, key=lambda page: _latin_score(sample.decode(page, "replace")))
    if fitting := [page for page, share in everyday.items() if share > 0.97]:
        return max(fitting, key=lambda page: _familiarity(sample.decode(page)))

    from charset_normalizer import from_bytes

    candidates = [*(page for page, share in everyday.items() if share > 0.9), *_ALPHABETS]
    if best := from_bytes(sample, cp_isolation=candidates, threshold=0.5).best():
        return best.encoding
    return east_asian if everyday[east_asian] else _LATIN[0]


def _everyday_share(sample: bytes, page: str) -> float:
    try:
        characters = [character for character in sample.decode(page) if not character.isascii()]
    except UnicodeDecodeError:
        return 0.0
    pattern = re.compile(_EVERYDAY_CHARACTERS[page], re.DOTALL)
    common = sum(bool(pattern.fullmatch(character.encode(page))) for character in characters)
    return common / len(characters)


def _familiarity(text: str) -> float:
    """Weigh a decoding by its characters: Chinese, Japanese and Korean share their byte ranges.

    Each weight is about the logarithm of how much likelier the character is in real text than in
    text of another of these languages that was decoded wrongly.
    """
    from charset_normalizer.constant import COMMON_CJK_CHARACTERS

    score = 0.0
    for character in text:
        if character in COMMON_CJK_CHARACTERS or "ぁ" <= character <= "ヺ":
            score += 1.5
        elif "가" <= character <= "힣":
            score += 0.5 if _PLAIN_SYLLABLE.fullmatch(normalize("NFD", character)) else -2
        elif not character.isascii():
            score -= 0.9
    return score


def _latin_score(text: str) -> int:
    """Count against a decoding its symbols inside words, and capitals after small letters."""
    inside = re.findall(r"(?<=[a-z])[^\x00-\x7f](?=[a-z])|(?<=[A-Z])[^\x00-\x7f](?=[a-z])", text)
    odd = sum(not character.islower() and character not in "’–—´\u00a0" for character in inside)
    return -odd - 2 * text.count("\ufffd")
