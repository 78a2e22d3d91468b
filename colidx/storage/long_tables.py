"""A table of millions of rows as bytes, a part at a time, so that neither is ever held whole."""

import io
from collections.abc import Iterator, Mapping

import polars as pl

from colidx.threads import made_ahead


def parquet_pieces(parts: Iterator[pl.DataFrame], metadata: Mapping[str, str]) -> Iterator[bytes]:
    """A row group for each part. Measured figures do not repeat, so they are not compressed."""
    import pyarrow.parquet

    sink, writer = _Sink(), None
    for part in made_ahead(parts):
        table = part.to_arrow(compat_level=pl.CompatLevel.oldest())
        keys = [column.name for column in part if not column.dtype.is_float()]
        writer = writer or pyarrow.parquet.ParquetWriter(
            sink,
            table.schema.with_metadata(metadata),
            use_dictionary=keys,
            compression=dict.fromkeys(keys, "zstd"),
            write_statistics=keys[:1],
        )
        writer.write_table(table)
        yield sink.drained()
    assert writer
    writer.close()
    yield sink.drained()


class _Sink(io.RawIOBase):
    def __init__(self) -> None:
        self._pieces: list[bytes] = []

    def writable(self) -> bool:
        return True

    def write(self, piece: bytes) -> int:  # type: ignore[override]
        self._pieces.append(piece)
        return len(piece)

    def drained(self) -> bytes:
        pieces, self._pieces = self._pieces, []
        return b"".join(pieces)
