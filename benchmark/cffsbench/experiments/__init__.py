"""Every experiment, in the order in which they run."""
from . import ageing, checks, costs, java, orders, papers, placement, profile, standard, trees

EXPERIMENTS = {
    experiment.name: experiment
    for module in (standard, trees, java, orders, profile, papers, ageing, placement, checks,
                   costs)
    for experiment in module.EXPERIMENTS
}
