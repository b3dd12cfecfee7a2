"""A study file's bytes as text. Apart from `study`, so that an unchanged update need not load pydantic."""


def decode_study(content: bytes) -> str:
    try:
        return content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1252", errors="replace")
