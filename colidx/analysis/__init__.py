"""Questions put to a replay: turnover, reasons, comparisons, trades, performance."""
