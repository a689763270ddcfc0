"""The Eurostat and DBnomics clients against a server on loopback."""

import datetime as dt
import json
import re
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pandas as pd
import pytest

import tvp_nb as tvp
from tvp_nb.data import web
from tvp_nb.runs.analysis import set_up
from tvp_nb.runs.job import Job

QUARTERS = [f"{year}-Q{quarter}" for year in range(2000, 2010) for quarter in (1, 2, 3, 4)]
WAIT = {"status": 413, "label": "ASYNCHRONOUS_RESPONSE. Your request will be treated asynchronously."}


class Playback(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        status, body = self.server.replies.pop(0)
        if status is None:  # say nothing until the test is over
            self.server.over.wait()
            return
        body = body if isinstance(body, bytes) else json.dumps(body).encode()
        self.send_response(status)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture(autouse=True)
def server(monkeypatch, tmp_path):
    """A server that gives its `replies` in turn, with both clients pointed at it."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Playback) as running:
        running.replies, running.asked, running.over = [], [], threading.Event()
        for variable in ("TVP_NB_EUROSTAT", "TVP_NB_DBNOMICS"):
            monkeypatch.setenv(variable, f"http://127.0.0.1:{running.server_port}")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setenv("TVP_NB_CACHE", str(tmp_path))
        monkeypatch.setattr(web, "PAUSES", (0, 0))
        threading.Thread(target=running.serve_forever, args=(0.01,), daemon=True).start()
        yield running
        running.over.set()
        running.shutdown()


def cube(values, **codes):
    """A made-up JSON-stat reply. NaN is left out, as Eurostat does."""
    sizes = [len(each) for each in codes.values()]
    return {
        "id": list(codes),
        "size": sizes,
        "dimension": {
            name: {"category": {"index": {code: i for i, code in enumerate(each)}}} for name, each in codes.items()
        },
        "value": {str(i): x for i, x in enumerate(np.broadcast_to(values, sizes).ravel().tolist()) if x == x},
    }


SMALL = cube([[1, 2], [3, 4]], geo=["DE", "FR"], time=QUARTERS[:2])


def page(codes, count):
    docs = [
        {
            "provider_code": "P",
            "dataset_code": "D",
            "series_code": code,
            "period": QUARTERS[:2],
            "value": [ord(code), "NA"],
        }
        for code in codes
    ]
    return {"errors": None, "series": {"docs": docs, "num_found": count}}


def test_a_reply_is_kept_with_its_date_and_reused(server, tmp_path):
    server.replies += [(200, SMALL), (200, SMALL | {"value": [5, 6, 7, 8]})]
    for _ in range(2):
        table = tvp.data.eurostat("some_table", geo=["DE", "FR"])
        assert table.to_dict("list") == {"DE": [1, 2], "FR": [3, 4]}
    assert server.asked == ["/some_table?format=JSON&lang=EN&geo=DE&geo=FR"]
    (file,) = (tmp_path / "downloads").iterdir()
    assert abs(dt.date.fromisoformat(table.attrs["downloaded"]) - dt.date.today()).days <= 1
    assert table.attrs["downloaded"] in file.name and tvp.read_series(file).equals(table)
    assert tvp.data.eurostat("some_table", geo=["FR", "DE"], refresh=True)["DE"].tolist() == [5, 6]

    server.replies += [(503, b"")] * 3
    with pytest.warns(tvp.Note, match="Using the reply of"):
        assert tvp.data.eurostat("some_table", geo=["DE", "FR"], refresh=True)["DE"].tolist() == [5, 6]


@pytest.mark.parametrize(
    "trouble", [(503, b"busy"), (429, {}), (200, b'{"val'), (200, {"warning": WAIT}), (413, {"error": [WAIT]})]
)
def test_passing_trouble_is_retried(server, trouble):
    server.replies += [trouble, trouble, (200, SMALL)]
    assert tvp.data.eurostat("some_table").shape == (2, 2)


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        (
            (400, {"error": {"status": "400", "id": 100, "label": "No results found"}}),
            "refused the request: No results",
        ),
        ((413, {"error": [{"status": 413, "label": "EXTRACTION_TOO_BIG"}]}), "EXTRACTION_TOO_BIG"),
        ((200, SMALL | {"value": {}}), "has no values"),
        ((200, {"hello": 1}), "not whole JSON-stat"),
    ],
)
def test_refusals_and_empty_replies_are_final_and_not_kept(server, tmp_path, reply, message):
    server.replies.append(reply)
    with pytest.raises(tvp.InputError, match=message):
        tvp.data.eurostat("some_table")
    assert len(server.asked) == 1 and not list(tmp_path.rglob("*.json"))


def test_offline_it_says_what_to_save_where_and_that_works(server, monkeypatch):
    monkeypatch.setattr(web, "TIMEOUT", 0.2)
    server.replies += [(None, b"")] * 3
    with pytest.raises(tvp.InputError, match=r"Timeout.*open http://127.0.0.1:\d+/some_table\?") as caught:
        tvp.data.eurostat("some_table")
    target = Path(re.search("save the reply as (.*)", str(caught.value))[1])
    target.parent.mkdir(exist_ok=True)
    target.write_text(json.dumps(SMALL))
    assert tvp.data.eurostat("some_table")["FR"].tolist() == [3, 4] and len(server.asked) <= 3


@pytest.mark.parametrize(("values", "sent"), [([[np.nan], [3]], ["DE", "FR"]), (3, ["FR"])])
def test_a_country_without_data_does_not_vanish(server, values, sent):
    server.replies.append((200, cube(values, na_item=["P51G"], geo=sent, time=QUARTERS[:2])))
    with pytest.warns(tvp.Note, match="no values for 'DE'"):
        table = tvp.data.eurostat("some_table", na_item="P51G", geo=["DE", "FR"])
    assert table["FR"].tolist() == [3, 3] and table["DE"].isna().all()


def test_accounts_of_a_member_state(server):
    level = np.exp(np.random.default_rng(0).normal(0.005, 0.005, 40).cumsum())
    seasons, absent = np.resize([0.8, 1, 1, 1.25], 40), np.full(40, np.nan)
    national = np.multiply.outer([[1000, 200, 600, 220], [1100, 220, 660, 242]], [level * seasons, level])
    government = [[33 * level * seasons, absent], [440 * level * seasons, 440 * level], [absent, absent]]
    time = {"s_adj": ["NSA", "SCA"], "geo": ["EL"], "time": QUARTERS}
    items = ["B1GQ", "P3_S13", "P31_S14_S15", "P51G"]
    server.replies += [
        (200, cube(national[..., None, :], unit=["CLV15_MNAC", "CP_MNAC"], na_item=items, **time)),
        (200, cube(np.array(government)[..., None, :], unit=["MIO_NAC"], na_item=["P51G", "TR", "TE"], **time)),
        (200, cube([[2640], [60]], na_item=["GD"], unit=["MIO_NAC", "PC_GDP"], time=QUARTERS)),
    ]
    with pytest.warns(tvp.Note) as notes:
        table = tvp.data.eurostat_accounts("gr")
    said = " ".join(str(note.message) for note in notes)
    assert "no 'expenditure_nominal' for EL" in said and "'government_investment_nominal', so it was adjusted" in said
    assert [urlsplit(path).path for path in server.asked] == ["/namq_10_gdp", "/gov_10q_ggnfa", "/gov_10q_ggdebt"]
    assert all(parse_qs(urlsplit(path).query)["geo"] == ["EL"] for path in server.asked)
    np.testing.assert_allclose(table[["gdp", "government_consumption", "revenue"]], np.outer(level, [1000, 200, 400]))
    np.testing.assert_allclose(table[["deflator", "debt_ratio"]], [[110, 60]] * 40)
    np.testing.assert_allclose(table["government_investment"], 30 * level, rtol=0.03)


def test_dbnomics_follows_pages(server):
    server.replies += [(200, page("AB", 3)), (200, page("C", 3))]
    table = tvp.data.dbnomics("P/D/A+B+C")
    assert table.iloc[0].to_dict() == {"P/D/A": 65, "P/D/B": 66, "P/D/C": 67} and table.iloc[1].isna().all()
    assert server.asked == [f"/series/P/D/A+B+C?observations=1&offset={offset}" for offset in (0, 2)]
    pd.testing.assert_frame_equal(tvp.data.dbnomics("P/D/A+B+C"), table)


@pytest.mark.parametrize(
    ("replies", "message"),
    [
        ([(404, {"message": "Series 'P/D/X' not found"})], "refused the request: Series 'P/D/X' not found"),
        ([(200, page("", 0) | {"errors": [{"message": "Cannot load", "series_code": "X"}]})], "Cannot load X"),
        ([(200, page("", 0))], "sent no series"),
        ([(200, page("A", 2)), (200, page("", 2))], "sent no series"),
        ([(200, page("A", 2))] * 2, "pages of P/D/X overlap"),
    ],
)
def test_dbnomics_errors(server, replies, message):
    server.replies += replies
    with pytest.raises(tvp.InputError, match=message):
        tvp.data.dbnomics("P/D/X")


def test_real_replies(server, data_dir):
    names = ["eurostat_jsonstat_namq_10_gdp", "eurostat_jsonstat_2019_api", "dbnomics_series_page"]
    bodies = [(data_dir / "providers" / f"{name}.json").read_bytes() for name in names]
    complete = json.loads(bodies[-1])
    complete["series"]["num_found"] = 25
    server.replies += [(200, body) for body in [*bodies, complete]]
    assert tvp.data.eurostat("namq_10_gdp", geo="EA21").loc["2025Q1", "B1GQ"] == 1.6
    assert tvp.data.eurostat("nama_10_gdp").loc["2010", "AT"] == 295896.6
    with pytest.raises(tvp.InputError, match="matches 7,419,264 series"):
        tvp.data.dbnomics("CEPII/CHELEM-TRADE-CHEL/...")
    table = tvp.data.dbnomics("CEPII/CHELEM-TRADE-CHEL/AES.AES.CAT.")
    assert table.loc["1967", "CEPII/CHELEM-TRADE-CHEL/AES.AES.CAT.BA"] == 4.4180715605


def simulated_accounts(geo, seed):
    """Eurostat's three replies for a simulated economy whose multiplier is one."""
    table, rng = tvp.simulate_economy(1.0, periods=40, noise=0.05, seed=seed), np.random.default_rng(seed)
    y, g = table["output"].to_numpy(), table["spending"].to_numpy()
    real, time = np.array([y, g, 0.6 * y, 0.2 * y]), {"geo": [geo], "time": QUARTERS}
    national = np.array([real, 1.1 * real])[..., None, None, :]
    items, debt = ["B1GQ", "P3_S13", "P31_S14_S15", "P51G"], 60 + rng.normal(size=40).cumsum()
    return [
        (200, cube(national, unit=["CLV15_MNAC", "CP_MNAC"], na_item=items, s_adj=["SCA"], **time)),
        (200, cube(0.4 * y, unit=["MIO_NAC"], na_item=["TR"], s_adj=["SCA"], **time)),
        (200, cube(np.array([debt * y / 25, debt]), na_item=["GD"], unit=["MIO_NAC", "PC_GDP"], time=QUARTERS)),
    ]


def test_a_run_needs_only_the_code_of_a_country(server, tvp_nb, tmp_path):
    server.replies += simulated_accounts("DE", 0)
    done = tvp_nb("run", "--country", "de", "--model", "fixed", "--draws", 50, "--thin", 1, "--burn", 10, "--lags", 1)
    assert done.returncode == 0 and "Eurostat has no" not in done.stderr, done.stderr
    assert "one more unit of government_consumption changed gdp by" in done.stdout
    assert pd.read_csv(tmp_path / "results" / "checks.csv")["estimate"][0] == pytest.approx(1, abs=0.15)
    record = json.loads((tmp_path / "results" / "run.json").read_text(encoding="utf-8"))
    assert [each["url"].partition("?")[0].rpartition("/")[2] for each in record["inputs"]] == [
        "namq_10_gdp",
        "gov_10q_ggnfa",
        "gov_10q_ggdebt",
    ]


def test_several_countries_make_a_panel_and_offline_the_run_says_what_to_do(server):
    server.replies += [*simulated_accounts("DE", 0), *simulated_accounts("FR", 1), *[(503, b"")] * 3]
    analysis = set_up(Job(country=["DE", "FR"], determinants=["debt_ratio"]))
    assert list(analysis.model.data) == ["DE", "FR"] and "downloaded on" in analysis.series.source
    with pytest.raises(tvp.InputError, match="(?s)Got no data from Eurostat.*save the reply as.*a file of your own"):
        set_up(Job(country=["IT"]))
    assert len(set_up(Job(country=["DE"])).model.data) == 39 and len(server.asked) == 9  # from the saved replies
