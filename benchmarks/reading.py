"""CPU time and peak memory of reading made-up files of growing size.

python benchmarks/reading.py
"""

import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd

import tvp_nb as tvp


def layouts(series: int) -> dict[str, str]:
    """The text of one table of 200 quarters, in three layouts."""
    dates = pd.period_range("1970Q1", periods=200, freq="Q", name="date")
    values = np.random.default_rng(0).uniform(100, 9000, (200, series)).round(1)
    table = pd.DataFrame(values, dates, pd.Index([f"S{i}" for i in range(series)], name="series"))
    return {"down": table.to_csv(), "across": table.T.to_csv(), "long": table.stack().rename("value").to_csv()}


def main() -> None:
    print("layout   values      MB   CPU s   peak MB")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "series.csv")
        for series in (100, 1000):
            for layout, text in layouts(series).items():
                path.write_text(text, encoding="utf-8")
                start = time.process_time()
                assert tvp.read_series(path).shape == (200, series)
                seconds = time.process_time() - start
                tracemalloc.start()
                tvp.read_series(path)
                peak = tracemalloc.get_traced_memory()[1]
                tracemalloc.stop()
                print(f"{layout:7}{200 * series:8}{len(text) / 1e6:8.1f}{seconds:8.2f}{peak / 1e6:10.0f}")


if __name__ == "__main__":
    main()
