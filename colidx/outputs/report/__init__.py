"""Reports: pages of HTML, each one file that opens with no network."""

from colidx.outputs.report.backtest import backtest_page
from colidx.outputs.report.comparison import comparison_page
from colidx.outputs.report.review import review_page

__all__ = ["backtest_page", "comparison_page", "review_page"]
