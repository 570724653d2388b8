"""Tables as Parquet."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....protocol.errors import import_extra
from ....protocol.world import World
from .tables import TABLES, Columns, TableWriter

GROUP_ROWS = 100_000
GROUP_BATCHES = 2000  # a batch of one row takes memory too


@contextmanager
def parquet_writer(
    path: Path, world: World, rate: float, table: str = "trajectories"
) -> Iterator[TableWriter]:
    arrow, parquet = (import_extra(name, "parquet", "Parquet") for name in ("pyarrow", "pyarrow.parquet"))
    about = {"scene": world.name, "model": world.model, "seed": str(world.seed), "frame_rate": f"{rate:.12g}"}
    batches: list[Columns] = []
    file, rows = None, 0

    def column(values: NDArray[Any]) -> Any:
        kind = {"O": arrow.string(), "f": arrow.float64()}.get(values.dtype.kind, arrow.int64())
        return arrow.array(values, kind, mask=np.isnan(values) if values.dtype.kind == "f" else None)

    def flush() -> None:
        nonlocal file, rows
        columns = {name: column(np.concatenate([batch[name] for batch in batches])) for name in batches[0]}
        group = arrow.table(columns, metadata=about)
        file = file or stack.enter_context(parquet.ParquetWriter(path, group.schema, compression="zstd"))
        file.write_table(group)
        batches.clear()
        rows = 0

    def add(columns: Columns) -> None:
        nonlocal rows
        if rows >= GROUP_ROWS or len(batches) >= GROUP_BATCHES:
            flush()
        batches.append(columns)
        rows += len(columns["id"])

    with ExitStack() as stack:
        yield TABLES[table](add, world)
        flush()
