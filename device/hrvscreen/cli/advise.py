"""`hrvscreen advise`: the action for a visit with no ECG."""

import argparse

from hrvscreen.care.person import Person, known
from hrvscreen.care.readings import readings_in
from hrvscreen.cli import options
from hrvscreen.cli.printing import print_json
from hrvscreen.cli.result_text import action_lines, print_lines
from hrvscreen.config import paths
from hrvscreen.config.limits import clinic_context
from hrvscreen.screening.advice import advise, typed_findings


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_questions(parser, required=True)
    options.add_json(parser)
    options.add_data_dir(parser)


def run(args: argparse.Namespace) -> int:
    answers = known(Person.of(**options.answers(args)).to_json())
    context = clinic_context(paths.data_dir(args.data_dir))
    advice = advise(answers, readings_in(answers), (), context)
    if args.json:
        print_json({**advice, "findings": typed_findings(answers, context.limits)})
    else:
        print_lines(action_lines(advice["action"], advice["risk"]))
    return 0
