"""A sample that runs through 2020 leaves the earlier multipliers close to those of one that stops before."""

import numpy as np

import tvp_nb as tvp


def test_fred_qd_through_the_pandemic(data_dir):
    raw = tvp.read_series(data_dir / "us" / "FRED-QD.csv")

    def fitted(end):
        data = tvp.prepare(raw, {"GCEC1": "growth", "GDPC1": "growth", "TB3MS": "level"}, end=end)
        post = tvp.TVPVAR(data, 2, tvp.priors.default(outliers=True)).fit(500, 300, 4, 2, seed=1, progress=False)
        return post.responses(tvp.Recursive("GCEC1"), 8).multiplier("GDPC1")

    before, through = fitted("2019Q4"), fitted("2025Q2")
    assert (through.posterior.probabilities("outliers").loc["2020Q2":"2020Q3", "GDPC1"] > 0.95).all()
    median = through.bands.sel(quantile="median", date=before.bands["date"])
    gap = np.abs(median - before.bands.sel(quantile="median"))
    print(f"mean gap {float(gap.mean()):.3f}, largest {float(gap.max()):.3f}")
    assert ((before.bands.sel(quantile="q16") < median) & (median < before.bands.sel(quantile="q84"))).all()
    assert gap.mean() < 0.25 * before.draws.std(["chain", "draw"]).mean()


def test_the_main_run_allows_for_outliers_and_says_so(tvp_nb, tmp_path):
    economy = tvp.simulate_economy(1.0, periods=60)
    economy.loc["1990Q2":, "output"] *= 0.9
    economy.to_csv(tmp_path / "data.csv")
    done = tvp_nb(
        "run", "data.csv", "--spending", "spending", "--output", "output", "--draws", 40, "--burn", 50, "--thin", 1
    )
    assert "The data for 1990Q2 are extreme, so the model allows for outliers" in done.stdout, done.stderr
    assert tvp.load(tmp_path / "results" / "posterior.nc").probabilities("outliers").loc["1990Q2", "output"] > 0.9
