"""`windplan example` and `windplan run`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from engine.cli.output import Output, summary_text
from engine.cli.study_flags import add_limit_flags, study_in, with_limit_flags
from engine.errors import InputError, WindplanError
from engine.study.examples import example, example_names
from engine.study.file import document, save_study
from engine.study.model import Study


def add_arguments(parser: ArgumentParser, command: str) -> None:
    if command == "example":
        parser.add_argument("name", metavar="NAME", help=f"one of: {', '.join(example_names())}")
    else:
        parser.add_argument("study", type=Path, metavar="STUDY", help="a saved study")
        parser.add_argument("--report", type=Path, metavar="FILE", help="also write a report: .html or .xlsx")
        add_limit_flags(parser)


def run(arguments: Namespace) -> Output:
    if arguments.command == "example":
        study = example(arguments.name)
        return Output(document(study), save_study(study).decode())
    return _run_study(with_limit_flags(study_in(arguments), arguments), arguments.report)


def _run_study(study: Study, report_path: Path | None) -> Output:
    from engine.views.report import answer_all, build_report, worked_on

    if report_path and report_path.suffix.lower() not in (".html", ".htm", ".xlsx"):
        raise InputError(f"A report's name must end in .html or .xlsx, not “{report_path.name}”.")
    study, outcomes = answer_all(study)
    answers = {}
    for question, outcome in outcomes.items():
        if isinstance(outcome, WindplanError):
            outcome.args = (f"{question.capitalize()}: {outcome}",)
            raise outcome
        answers[question] = outcome
    if report_path:
        from engine.report.html import html_report
        from engine.report.workbook import xlsx_report

        write = xlsx_report if report_path.suffix.lower() == ".xlsx" else html_report
        reported = {
            name: outcomes.get(name) or answer_all(study, questions=[name])[1][name]
            for name in worked_on(study)
        }
        contents = write(build_report(study, reported))
        try:
            report_path.write_bytes(contents)
        except OSError as error:
            raise InputError(f"The report cannot be written to {report_path}: {error.strerror}.") from None
    summaries = [summary for answer in answers.values() for summary in answer.summaries]
    text = "\n\n".join(f"== {summary.title} ==\n{summary_text(summary)}" for summary in summaries)
    return Output({question: answer.data for question, answer in answers.items()}, text)
