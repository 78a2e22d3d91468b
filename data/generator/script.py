"""What happens in the sample market. Each entry is there to put some index rule to work."""

from datetime import date

from . import events as e
from .cast import ACWI, BMI, IMI

SP, MSCI = (BMI,), (IMI, ACWI)

ACTIONS = [
    e.Split("2013-07-15", "SURTALBA", ratio=5),
    e.StockDividend("2014-05-12", "ORVANTE", ratio=0.04),
    e.Rights("2014-11-10", "TESORAL", ratio=0.15, price_to_close=0.8),
    e.StockDividend("2015-05-11", "MIRAVENTO", ratio=0.02, paid_in="PFMIRAVEN"),
    e.Suspension("2016-07-11", "AURALDA", reason="other"),  # long enough for FTSE to delete it
    e.Resumption("2016-08-16", "AURALDA"),
    e.Split("2017-02-13", "HILANDRA", ratio=0.02),
    e.Rights("2017-07-10", "TELUNDA", ratio=0.2, price_to_close=1.15),
    e.SpinOff("2018-07-16", "VIADORAL", child="PUERTALDA", ratio=0.5, part_of_value=0.15),
    e.Reclassification("2018-10-01", "SURTALBA", sector="Consumer Discretionary"),
    e.ShareMerger("2019-05-06", "FERRUMBAL", acquirer="CALDRIA"),
    e.ShareCount("2019-07-02", "CALDRIA", change=0),  # the first row to count the merger's shares
    e.Rename("2019-10-01", "HIDRAVEL", new_id="LUMBRAVEL", new_name="Energía Lumbravel"),
    e.News("2020-03-16", "AERALBA", price_change=-0.35),
    e.News("2020-06-08", "OBRANDIL", price_change=-0.3),
    e.Bankruptcy("2020-07-27", "OBRANDIL"),
    e.Suspension("2021-09-06", "TRIGALBA", reason="corporate_action"),  # over an S&P review
    e.Resumption("2021-09-27", "TRIGALBA"),
    e.News("2021-09-27", "TRIGALBA", price_change=0.18),
    e.Delisting("2021-11-08", "CURTALBA"),
    e.News("2023-06-26", "CREDALBA", price_change=0.25),
    e.CashMerger("2023-07-24", "CREDALBA", acquirer="FIDUMBRA"),
    e.Suspension("2024-02-05", "TELUNDA", reason="other"),  # too short for FTSE to delete it
    e.Resumption("2024-02-09", "TELUNDA"),
    e.SpinOff("2024-05-06", "TESORAL", child="ISTMARAL", ratio=1, part_of_value=0.12),
    e.Split("2024-09-09", "AMPARIL", ratio=4),  # between reference and effective dates
    e.Delisting("2025-05-12", "TELUNDA"),
]

DIVIDENDS = [
    e.ExtraDividend("2014-06-24", "PETROZUL", part_of_price=0.05),
    e.ExtraDividend("2019-11-18", "SURTALBA", part_of_price=0.12),
    e.CancelledDividend("2020-05-12", "VIADORAL", announced_on="2020-03-26", ex_date="2020-07-15"),
    e.ExtraDividend("2021-07-26", "AURALDA", part_of_price=0.015, kind="regular", currency="USD"),
    e.ExtraDividend("2022-08-22", "PETROZUL", part_of_price=0.06),
]

SHARES = [
    e.ForeignLimit("2012-01-02", "AERALBA", 0.49),
    e.ShareCount("2013-10-07", "TRIGALBA", change=0.005),
    e.ShareCount("2015-07-06", "ALUMBRAL", change=0.03),
    e.FreeFloat("2016-04-04", "GASOMBRA", 0.43),  # not far enough into FTSE's next band
    e.ShareCount("2016-10-10", "AMPARIL", change=0.07),
    e.FreeFloat("2017-04-03", "GASOMBRA", 0.47),  # now it is
    e.ShareCount("2018-01-22", "CALDRIA", change=0.15),
    e.ShareCount("2021-01-18", "LUMBRAVEL", change=-0.03),
    e.FreeFloat("2021-04-12", "LUMBRAVEL", 0.44),  # two bands at once
    e.ForeignLimit("2023-01-16", "AERALBA", 0.4),
    e.FreeFloat("2024-10-07", "SURTALBA", 0.04),  # a tender offer leaves too little for FTSE
]

HOLDERS = [
    e.Stake("2012-01-02", "PETROZUL", "National treasury", "government", 0.88),
    e.Stake("2012-01-02", "PETROZUL", "Staff share plan", "employee_plan", 0.005),
    e.Stake("2012-01-02", "PETROZUL", "Pensiones Ocasal", "pension_fund", 0.04),
    e.Stake("2012-01-02", "PETROZUL", "Fondo Bursátil Cestacol", "etf", 0.006),
    e.Stake("2012-01-02", "VIADORAL", "Grupo Miravento", "public_company", 0.38),
    e.Stake("2012-01-02", "VIADORAL", "Board of directors", "director", 0.02),
    e.Stake("2012-01-02", "VIADORAL", "Capital Farallonte", "private_equity", 0.12),
    e.Stake("2012-01-02", "VIADORAL", "Pensiones Ocasal", "pension_fund", 0.14),
    e.Stake("2015-02-09", "VIADORAL", "Capital Farallonte", "private_equity", 0.08),  # still in
    e.Stake("2017-01-23", "VIADORAL", "Capital Farallonte", "private_equity", 0.06),  # out
    e.Stake("2019-02-11", "VIADORAL", "Capital Farallonte", "private_equity", 0),
    e.Stake("2012-01-02", "AURALDA", "Founding family", "founder", 0.25),
    e.Stake("2012-01-02", "AURALDA", "Inversiones Socavel", "private_company", 0.15),
    e.Stake("2012-01-02", "AURALDA", "Custodios Arcandil", "nominee", 0.11),
    e.Stake("2014-02-10", "AURALDA", "Reserve Fund of Ultramaria", "sovereign_fund", 0.09),  # out
    e.Stake("2018-04-09", "AURALDA", "Reserve Fund of Ultramaria", "sovereign_fund", 0.17),  # in
    e.Stake("2022-03-14", "NUBRALIA", "Banco Baldora", "strategic", 0.4),
    e.Stake("2022-03-14", "NUBRALIA", "Early backers", "locked_in", 0.22),
    e.Stake("2022-03-14", "NUBRALIA", "Private investor", "individual", 0.04),
    e.Stake("2022-03-14", "NUBRALIA", "Seguros Amparil life fund", "insurance_fund", 0.05),
    e.Stake("2022-03-14", "NUBRALIA", "Fondos Altozanil", "investment_company", 0.11),
    e.Stake("2023-04-10", "NUBRALIA", "Early backers", "locked_in", 0),
]

# With these six trading on and off, fewer than 14 companies pass S&P's screens.
NEGLECTED = ("AERALBA", "AMPARIL", "AURALDA", "GASOMBRA", "TELUNDA", "VIADORAL")

LIQUIDITY = [
    e.Liquidity("2016-09-01", "HILANDRA", turnover=220, idle=0),  # a craze carries it into FTSE
    e.Liquidity("2017-04-03", "HILANDRA", turnover=9, idle=4),
    e.Liquidity("2017-12-01", "LADRIVAL", turnover=0.5, idle=75),  # MSCI deletes it in two phases
    e.Liquidity("2020-09-01", "BOTICALBA", turnover=220, idle=0),  # another craze
    e.Liquidity("2021-04-05", "BOTICALBA", turnover=9, idle=3),
    e.Liquidity("2021-08-02", "CAFERALBA", turnover=36, idle=0),  # FTSE's tenth month is May 2022
    *(e.Liquidity("2023-05-02", line, turnover=16, idle=35) for line in NEGLECTED),
    *(e.Liquidity("2023-10-02", line, turnover=16, idle=0) for line in NEGLECTED),
]

LISTS = [
    e.Join("2014-11-28", "GASOMBRA", MSCI),
    e.Join("2015-09-21", "CLINORAL", SP),
    e.Join("2016-08-31", "PFORVANTE", MSCI),
    e.Join("2017-12-18", "SOLANDRIA", SP),
    e.Join("2018-02-28", "SOLANDRIA", MSCI),
    e.Leave("2018-06-01", "LADRIVAL", MSCI),
    e.Leave("2018-09-24", "LADRIVAL", SP),
    e.Join("2019-05-31", "PLAZAMBRA", MSCI),
    e.Leave("2020-12-01", "PLAZAMBRA", MSCI),
    e.Join("2022-03-29", "NUBRALIA", MSCI),  # between reviews, as large IPOs are
    e.Join("2022-06-21", "NUBRALIA", SP),
    e.Join("2022-08-31", "CAFERALBA", MSCI),
    e.Join("2022-09-19", "CAFERALBA", SP),
    e.Leave("2024-12-02", "SURTALBA", MSCI),
    e.Leave("2024-12-23", "SURTALBA", SP),
]

EVENTS = [*ACTIONS, *DIVIDENDS, *SHARES, *HOLDERS, *LIQUIDITY, *LISTS]

MISSING_SESSIONS = (date(2015, 8, 20), date(2023, 2, 14))

MSCI_CUTOFF_USD = {
    date(2012, 1, 2): 320_000_000,
    date(2015, 6, 1): 240_000_000,
    date(2018, 6, 1): 280_000_000,
    date(2020, 6, 1): 220_000_000,
    date(2024, 6, 4): 300_000_000,
}

FTSE_BASKET_DATE = date(2013, 3, 15)
FTSE_BASKET = {
    "AERALBA": 0.0145,
    "ALUMBRAL": 0.0475,
    "AMPARIL": 0.0409,
    "AURALDA": 0.0383,
    "BALDORA": 0.0962,
    "CALDRIA": 0.0475,
    "COMBURAL": 0.0034,
    "CREDALBA": 0.0245,
    "FERRUMBAL": 0.0226,
    "GASOMBRA": 0.0311,
    "HIDRAVEL": 0.0475,
    "MIRAVENTO": 0.0526,
    "OBRANDIL": 0.0178,
    "ORVANTE": 0.0367,
    "PETROZUL": 0.0878,
    "PFBALDORA": 0.1038,
    "PFMIRAVEN": 0.0368,
    "PFORVANTE": 0.0186,
    "SURTALBA": 0.0475,
    "TELUNDA": 0.0419,
    "TESORAL": 0.0475,
    "TRIGALBA": 0.0475,
    "VIADORAL": 0.0475,
}
