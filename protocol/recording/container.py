"""Reads the chunks of an MCAP file.

The `mcap` package writes our files but does not read them here: it cannot seek in a file that was cut
short, and it allocates whatever size a damaged record claims.
"""

import os
import struct
import zlib
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import takewhile
from pathlib import Path
from typing import IO, NamedTuple

import zstandard

from ..descriptors import open_binary
from ..errors import ProtocolError

MAGIC = b"\x89MCAP0\r\n"
PROFILE = "jostle"
MAX_CHUNK = 2**30  # bytes, unpacked
# A chunk that claims to swell more than this, to more than this size, is taken for damaged.
MAX_SWELLING, HARMLESS_SIZE = 500, 2**25

_FOOTER, _CHANNEL, _MESSAGE, _CHUNK, _MESSAGE_INDEX, _CHUNK_INDEX = 2, 4, 5, 6, 7, 8
_RECORD = struct.Struct("<BQ")  # opcode, length
_CHUNK_HEAD = struct.Struct("<QQQI")  # first time, last time, size unpacked, CRC
_MESSAGE_HEAD = struct.Struct("<HIQQ")  # channel, sequence, log time, publish time
_TAIL = struct.Struct("<BQQQI8s")  # the footer record, and the magic


class Chunk(NamedTuple):
    first_time: int  # ns
    offset: int
    channels: frozenset[int] | None  # None if unknown


class Entry(NamedTuple):
    topic: str
    time: int  # ns
    data: bytes


class Container:
    """Holds the index. The file is open only while `entries` is being read."""

    def __init__(self, path: Path, *, salvage: bool = False) -> None:
        """`salvage` keeps only the chunks before the first damaged one."""
        self.path = path
        self._topics: dict[int, str] = {}
        with path.open("rb") as file:
            self._size = os.fstat(file.fileno()).st_size
            try:
                indexed = self._read_index(file)
                self.complete = indexed is not None
                self.chunks = indexed or self._scan(file)
                if salvage:
                    found, self.chunks = (
                        self.chunks,
                        list(takewhile(partial(self._is_sound, file), self.chunks)),
                    )
                    self.complete &= len(found) == len(self.chunks)
                if self.chunks and not self._topics:
                    self._learn_topics(self._unpack(file, self.chunks[0]))
            except struct.error:
                raise ProtocolError("a record is shorter than its fields.") from None

    def holding(self, *topics: str) -> list[Chunk]:
        """The chunks that may hold a message on one of these topics."""
        wanted = {channel for channel, topic in self._topics.items() if topic in topics}
        return [chunk for chunk in self.chunks if chunk.channels is None or chunk.channels & wanted]

    def entries(self, chunks: Iterable[Chunk], *topics: str) -> Iterator[Entry]:
        with open_binary(self.path) as file:
            for chunk in chunks:
                try:
                    for opcode, content in _records(self._unpack(file, chunk)):
                        if opcode == _MESSAGE:
                            channel, _, time, _ = _MESSAGE_HEAD.unpack_from(content)
                            if (topic := self._topics.get(channel, "")) in topics:
                                yield Entry(topic, time, bytes(content[_MESSAGE_HEAD.size :]))
                except struct.error:
                    raise ProtocolError(f"the chunk at byte {chunk.offset:,} is damaged.") from None

    def _read_index(self, file: IO[bytes]) -> list[Chunk] | None:
        """From the summary at the end. None if it is missing or damaged."""
        tail_at = self._size - _TAIL.size
        if tail_at < len(MAGIC):
            return None
        file.seek(tail_at)
        tail = file.read(_TAIL.size)
        opcode, _, start, _, crc, magic = _TAIL.unpack(tail)
        if magic != MAGIC or opcode != _FOOTER or not 0 < start <= tail_at or tail_at - start > MAX_CHUNK:
            return None
        file.seek(start)
        summary = memoryview(file.read(tail_at - start))
        if crc and crc != zlib.crc32(tail[: -len(MAGIC) - 4], zlib.crc32(summary)):
            return None
        self._learn_topics(summary)
        chunks = [_indexed_chunk(content) for opcode, content in _records(summary) if opcode == _CHUNK_INDEX]
        return sorted(chunks, key=lambda chunk: chunk.offset)

    def _scan(self, file: IO[bytes]) -> list[Chunk]:
        """Rebuild the index by hopping from record to record, up to the last whole one."""
        chunks: list[Chunk] = []
        offset, opcode = len(MAGIC), 0
        while offset + _RECORD.size <= self._size:
            file.seek(offset)
            head = file.read(_RECORD.size + _CHUNK_HEAD.size)
            opcode, length = _RECORD.unpack_from(head)
            if not opcode or offset + _RECORD.size + length > self._size:
                break
            if opcode == _CHUNK:
                chunks.append(Chunk(_CHUNK_HEAD.unpack_from(head, _RECORD.size)[0], offset, None))
            elif opcode == _MESSAGE_INDEX and chunks:
                channel = struct.unpack_from("<H", head, _RECORD.size)
                chunks[-1] = chunks[-1]._replace(channels=frozenset(channel).union(chunks[-1].channels or ()))
            offset += _RECORD.size + length
        if chunks:  # the list of its channels may be what was cut
            chunks[-1] = chunks[-1]._replace(channels=None)
        return chunks

    def _is_sound(self, file: IO[bytes], chunk: Chunk) -> bool:
        try:
            self._unpack(file, chunk)
        except (ProtocolError, struct.error):
            return False
        return True

    def _unpack(self, file: IO[bytes], chunk: Chunk) -> memoryview:
        damaged = ProtocolError(f"the chunk at byte {chunk.offset:,} is damaged.")
        if chunk.offset > self._size:
            raise damaged
        file.seek(chunk.offset)
        opcode, length = _RECORD.unpack(file.read(_RECORD.size))
        if opcode != _CHUNK or length > min(self._size - chunk.offset, MAX_CHUNK):
            raise damaged
        content = memoryview(file.read(length))
        _, _, size, crc = _CHUNK_HEAD.unpack_from(content)
        compression, at = _text(content, _CHUNK_HEAD.size)
        if compression not in ("", "zstd"):
            raise ProtocolError(
                f"a chunk is compressed with {compression[:20]!r}, and only zstd can be read."
            )
        packed = content[at + 8 :]
        if size > min(MAX_CHUNK, max(HARMLESS_SIZE, MAX_SWELLING * len(packed))):
            raise damaged
        try:
            data = _inflate(packed, size) if compression else packed
        except zstandard.ZstdError:
            raise damaged from None
        if len(data) != size or (crc and zlib.crc32(data) != crc):
            raise damaged
        return data

    def _learn_topics(self, data: memoryview) -> None:
        for opcode, content in _records(data):
            if opcode == _CHANNEL:
                self._topics[struct.unpack_from("<H", content)[0]] = _text(content, 4)[0]


def _inflate(packed: memoryview, size: int) -> memoryview:
    """Piece by piece, so that only what is really there gets allocated."""
    data = bytearray()
    with zstandard.ZstdDecompressor(max_window_size=2**27).stream_reader(packed) as reader:
        while len(data) <= size and (piece := reader.read(min(size + 1, 2**22))):
            data += piece
    return memoryview(data)


def _records(data: memoryview) -> Iterator[tuple[int, memoryview]]:
    at = 0
    while at < len(data):
        opcode, length = _RECORD.unpack_from(data, at)
        at += _RECORD.size + length
        if not opcode or at > len(data):
            raise struct.error
        yield opcode, data[at - length : at]


def _indexed_chunk(content: memoryview) -> Chunk:
    first_time, _, offset, _, length = struct.unpack_from("<QQQQI", content)
    channels = frozenset(channel for channel, _ in struct.iter_unpack("<HQ", content[36 : 36 + length]))
    return Chunk(first_time, offset, channels or None)


def _text(content: memoryview, at: int) -> tuple[str, int]:
    (length,) = struct.unpack_from("<I", content, at)
    end = at + 4 + length
    return bytes(content[at + 4 : end]).decode(errors="replace"), end
