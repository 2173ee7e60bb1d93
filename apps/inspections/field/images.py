"""Checking an uploaded image, and making the upright JPEG and the thumbnail that are kept."""

import io
from dataclasses import dataclass
from functools import cache

from PIL import Image, ImageOps

from apps.errors import InputError

MOST_BYTES = 25_000_000
MOST_PIXELS = 64_000_000  # above the 48 and 50 megapixels of a phone's camera
LONGEST_SIDE, THUMBNAIL_SIDE = 2560, 320

_FORMATS = ("JPEG", "PNG", "WEBP")
_HEIC_BRANDS = (b"heic", b"heix", b"heim", b"heis", b"hevc", b"hevx", b"mif1", b"msf1")
_HEIC_REMEDY = (
    "is a HEIC photo, which this server cannot read. Export it as JPEG, or on an iPhone or iPad choose Settings, "
    "Camera, Formats, Most Compatible. An administrator can add HEIC with: pip install 'gatewatch[heic]'"
)


@dataclass(frozen=True)
class Prepared:
    jpeg: bytes
    thumbnail: bytes
    width: int
    height: int


def prepare(content: bytes) -> Prepared:
    """The picture encoded afresh, which leaves behind its location and anything else that rode in the file."""
    if len(content) > MOST_BYTES:
        raise InputError("", f"is larger than the limit of {MOST_BYTES / 1e6:g} MB")
    heic = content[4:8] == b"ftyp" and content[8:12] in _HEIC_BRANDS
    if heic and not _reads_heic():
        raise InputError("", _HEIC_REMEDY)
    picture = decode(content, ("HEIF",) if heic else _FORMATS)
    small = picture.copy()
    small.thumbnail((THUMBNAIL_SIDE, THUMBNAIL_SIDE))
    return Prepared(_encode(picture, quality=88), _encode(small, quality=75), *picture.size)


def decode(content: bytes, formats: tuple[str, ...] = _FORMATS) -> Image.Image:
    """An uploaded image: upright, on white, and no larger than is kept."""
    too_many = InputError("", f"has more than the limit of {MOST_PIXELS / 1e6:g} megapixels; reduce it first")
    try:
        with Image.open(io.BytesIO(content), formats=formats) as opened:
            if opened.width * opened.height > MOST_PIXELS:
                raise too_many
            opened.draft(None, (LONGEST_SIDE, LONGEST_SIDE))  # a JPEG then decodes at a fraction of the cost
            picture = _on_white(ImageOps.exif_transpose(opened))
    except InputError:
        raise
    except Image.DecompressionBombError:
        raise too_many from None
    except Exception:  # decoders raise many kinds of error on a damaged file
        raise InputError("", "is not a whole JPEG, PNG or WebP image") from None
    picture.thumbnail((LONGEST_SIDE, LONGEST_SIDE))
    return picture


def _on_white(picture: Image.Image) -> Image.Image:
    if picture.mode.startswith("I"):  # 16-bit grey, which a plain conversion would clip to white
        picture = picture.point(lambda value: value * (1 / 257))
    if not picture.has_transparency_data:
        return picture.convert("RGB")
    return Image.alpha_composite(Image.new("RGBA", picture.size, "white"), picture.convert("RGBA")).convert("RGB")


def _encode(picture: Image.Image, *, quality: int) -> bytes:
    output = io.BytesIO()
    picture.save(output, "JPEG", quality=quality, comment=b"")
    return output.getvalue()


@cache
def _reads_heic() -> bool:
    try:
        from pillow_heif import register_heif_opener
    except ImportError:
        return False
    register_heif_opener()
    return True
