"""The steps of a run, in order. Progress, stored settings and what sync repeats all follow from this."""

from kbgraph.runs.steps.check_step import CheckStep
from kbgraph.runs.steps.constraints_step import ConstraintsStep
from kbgraph.runs.steps.duplicates_step import DuplicatesStep
from kbgraph.runs.steps.link_step import LinkStep
from kbgraph.runs.steps.mine_step import MineStep
from kbgraph.runs.steps.propose_step import ProposeStep
from kbgraph.runs.steps.step import Step
from kbgraph.runs.steps.synonyms_step import SynonymsStep

STEPS: tuple[type[Step], ...] = (
    MineStep,
    ConstraintsStep,
    ProposeStep,
    CheckStep,
    LinkStep,
    DuplicatesStep,
    SynonymsStep,
)

STEP_OF_RESULT = {result: step for step in STEPS for result in step.depends_on}
