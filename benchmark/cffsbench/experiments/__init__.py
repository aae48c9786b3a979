"""Every experiment, in the order in which they run."""
from . import ageing, checks, costs, orders, papers, placement, profile, standard

EXPERIMENTS = {
    experiment.name: experiment
    for module in (standard, orders, profile, papers, ageing, placement, checks, costs)
    for experiment in module.EXPERIMENTS
}
