"""Every experiment, in the order in which they run."""
from . import ageing, checks, costs, papers, placement, profile, standard

EXPERIMENTS = {
    experiment.name: experiment
    for module in (standard, profile, papers, ageing, placement, checks, costs)
    for experiment in module.EXPERIMENTS
}
