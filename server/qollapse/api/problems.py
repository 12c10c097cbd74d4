"""The API's arguments as a problem, for the calls that never leave this process."""

from collections.abc import Mapping
from typing import Any

from qollapse.api.loading import ModelLike, model_of
from qollapse.api.options import ProblemArguments
from qollapse.api.requests import check_request
from qollapse.model.controls import Controls
from qollapse.model.paints import refuse_wishes
from qollapse.model.problem import Problem
from qollapse.model.region import Region
from qollapse.wire.values import from_message


def problem_of(source: ModelLike, arguments: Mapping[str, Any]) -> Problem:
    """By way of a request, so that values of the wrong type are refused as everywhere else."""
    model = model_of(source, arguments.get("size"))
    own = {name: arguments[name] for name in ProblemArguments.__annotations__ if name in arguments}
    request = check_request(model, own)
    region = from_message(Region, request.region)
    problem = Problem(model, region, from_message(Controls, request.controls))
    refuse_wishes(model, problem.controls, "the paper's methods", "Use pins, bans or weight maps.")
    return problem
