"""The portfolio question, from a study to its answer in words, figures and JSON."""

from engine.questions.portfolio.solution import Portfolio, solve
from engine.questions.portfolio.views import views
from engine.questions.portfolio.wording import as_json, summary

__all__ = ["Portfolio", "as_json", "solve", "summary", "views"]
