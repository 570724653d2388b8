"""DXF drawings: opens the file, and finds what lies on each layer, through its blocks."""

import codecs
import io
import logging
import re
from collections import Counter
from collections.abc import Collection, Iterator
from itertools import accumulate
from pathlib import Path
from typing import Any

import ezdxf
import ezdxf.recover
from ezdxf.entities import DXFTagStorage
from ezdxf.math import Matrix44

from .. import limits
from ..errors import Invalid
from ..text_files import read_text
from .drawing import Drawing, Figure
from .dxf_entities import OUTLINES, Flattener, layer_of
from .dxf_placing import Placing

UNITS = {1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m", 7: "km", 10: "yd", 14: "dm", 21: "us-ft"}  # by $INSUNITS
MODEL_SPACE = "*Model_Space"  # the block; its layout has another name in some programs and languages
MOST_SURVEYED = 30_000  # entities that are flattened only to see whether they lie on the floor
INHERITED = "0"  # what a block has on this layer lands on the layer that it is inserted on

# Its remarks on a file's inner tables mean nothing to someone who only wants the outlines.
logging.getLogger("ezdxf").addHandler(logging.NullHandler())


def read_dxf(path: Path) -> Drawing:
    document = _open(path)
    blocks = _Blocks(document)
    counts = blocks.census(MODEL_SPACE, ())

    def placed(layers: Collection[str]) -> Iterator[tuple[Any, str, Placing]]:
        return blocks.placed(document.blocks.get(MODEL_SPACE), Placing(Matrix44()), INHERITED, set(layers))

    def figures(layers: Collection[str], scale: float) -> list[Figure]:
        if (total := sum(counts[layer] for layer in layers)) > limits.ENTITIES:
            raise Invalid(
                f"once blocks are placed, {', '.join(layers)} would hold {total:,} entities, "
                f"more than the limit of {limits.ENTITIES:,}. Move the detail to other layers."
            )
        flattener = Flattener(scale)
        found = [figure for entity in placed(layers) for figure in flattener.placed(*entity)]
        blocks.remarks.extend(flattener.remarks())
        return found

    def survey(layers: Collection[str], scale: float) -> tuple[list[Figure], set[str]]:
        drawn = sorted((layer for layer in layers if layer.casefold() != "defpoints"), key=counts.__getitem__)
        totals = accumulate(counts[layer] for layer in drawn)
        unknown = {layer for layer, total in zip(drawn, totals, strict=True) if total > MOST_SURVEYED}
        flattener, found = Flattener(scale), []
        for entity, layer, placing in placed(set(drawn) - unknown):
            try:
                found += [] if layer in unknown else flattener.placed(entity, layer, placing)
            except Invalid:
                unknown.add(layer)
        return found, (unknown - annotations) | {layer for _, layer in flattener.left_out}

    unit = UNITS.get(document.units)
    annotations = frozenset(counts.keys() - blocks.outlined)
    return Drawing(
        path.name,
        tuple(counts),
        figures,
        unit,
        is_cad=True,
        annotations=annotations,
        remarks=blocks.remarks,
        survey=survey,
    )


def _open(path: Path) -> Any:
    with path.open("rb") as file:
        head = file.read(64)
    start = head[:4]
    if start.startswith(b"AC10"):
        raise Invalid("this is a DWG file. Save it from the CAD program as DXF.")
    resaved = start.startswith((codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) or 0 in start
    try:
        if resaved:
            return ezdxf.read(io.StringIO(re.sub(r"(?<![ \t])[ \t]++\n", "\n", read_text(path))))
        if re.search(rb"SECTION[ \t]", head):  # ezdxf would take each padded name for an unknown one
            return _recovered(path)
        try:
            return ezdxf.readfile(path)
        except (OSError, ezdxf.DXFError):
            return _recovered(path)
    except Invalid:
        raise
    except Exception as error:  # ezdxf meets a damaged file with errors of every built-in kind
        reason = str(error)[:150].strip(". ") or type(error).__name__
        raise Invalid(
            f"this is not a readable DXF file ({reason}). Save it again from the CAD program."
        ) from None


def _recovered(path: Path) -> Any:
    """Other programs' DXF often bends the rules. But a file with no end has lost part of its plan."""
    raw = path.read_bytes().replace(b"\r\n", b"\n").replace(b"\r", b"\n").lstrip()
    raw = b"\n".join(line.rstrip(b" \t") for line in raw.split(b"\n"))
    if not raw.rstrip(b" \t\n\x1a\0").endswith((b"EOF", b"ENDSEC")):
        raise Invalid("this is not a whole DXF file: it does not end in EOF. Copy or save it again.")
    return ezdxf.recover.read(io.BytesIO(raw))[0]


class _Blocks:
    """Counts before it places, so that blocks which multiply one another are refused at once."""

    def __init__(self, document: Any) -> None:
        self._document = document
        self._counts: dict[str, Counter[str]] = {}
        self._heights: dict[str, int] = {}
        self._spellings: dict[str, str] = {}
        self.outlined: set[str] = set()  # the layers that have lines, areas or inserts
        self.remarks: list[str] = []

    def census(self, name: str, within: tuple[str, ...]) -> Counter[str]:
        """How many entities a block places on each layer."""
        if name in within:
            raise Invalid(f"the block '{name}' contains itself. Remove that insert.")
        if len(within) + self._heights.get(name, 0) > limits.NESTING:
            raise Invalid(
                f"blocks are nested deeper than the limit of {limits.NESTING}. Explode some of them."
            )
        if name not in self._counts:
            counts: Counter[str] = Counter()
            for entity in self._entities(name):
                if entity.dxftype() in OUTLINES | {"INSERT"}:
                    self.outlined.add(self._layer(entity, INHERITED))
                if entity.dxftype() != "INSERT":
                    counts[self._layer(entity, INHERITED)] += 1
                    continue
                inner = entity.dxf.get("name", "")
                for layer, count in self.census(inner, (*within, name)).items():
                    counts[self._layer(entity, INHERITED) if layer == INHERITED else layer] += (
                        count * _copies(entity)
                    )
                self._heights[name] = max(self._heights.get(name, 0), self._heights.get(inner, 0) + 1)
            self._counts[name] = counts
        return self._counts[name]

    def placed(
        self, block: Any, placing: Placing, outer: str, wanted: set[str]
    ) -> Iterator[tuple[Any, str, Placing]]:
        """Each entity on the wanted layers, with its layer and what puts it in the drawing."""
        for entity in filter(_is_drawn, block):
            layer = self._layer(entity, outer)
            if entity.dxftype() != "INSERT":
                if layer in wanted:
                    yield entity, layer, placing
                continue
            inside = self._counts[entity.dxf.get("name", "")]
            if any((layer if name == INHERITED else name) in wanted for name in inside):
                for copy in entity.multi_insert() if _copies(entity) > 1 else [entity]:
                    yield from self.placed(entity.block(), placing.inside(entity, copy), layer, wanted)

    def _entities(self, name: str) -> Iterator[Any]:
        block = self._document.blocks.get(name)
        if block is None or block.block.is_xref or block.block.is_xref_overlay:
            self.remarks.append(
                f"the block '{name}' is not in the file and is left out. Bind external references."
            )
            return iter(())
        return filter(_is_drawn, block)

    def _layer(self, entity: Any, outer: str) -> str:
        """Layer names ignore letter case; the first spelling stands for all."""
        layer = layer_of(entity)
        if "\\U+" in layer:
            layer = ezdxf.decode_dxf_unicode(layer)
        layer = layer.encode(errors="replace").decode()
        return outer if layer == INHERITED else self._spellings.setdefault(layer.casefold(), layer)


def _is_drawn(entity: Any) -> bool:
    if isinstance(entity, DXFTagStorage):  # of a kind that ezdxf does not know
        return bool(entity.is_graphic_entity)
    return entity.dxf.is_supported("layer") and not entity.dxf.get("invisible", 0)


def _copies(insert: Any) -> int:
    return max(1, insert.mcount)
