"""The portfolio question, from a study to its answer in words, figures and JSON."""

from engine.answers.portfolio.solving import Portfolio, solve
from engine.answers.portfolio.views import views
from engine.answers.portfolio.wording import as_json, summary

__all__ = ["Portfolio", "as_json", "solve", "summary", "views"]
