"""The fast exact method: branch and bound on Lagrangian bounds that a primal-dual iteration keeps warm."""

from hubcore.models.yards.auto.branch_and_bound import Search
from hubcore.models.yards.auto.relaxation import Relaxation
from hubcore.models.yards.case import Case, Plan
from hubcore.models.yards.fitting import all_by_truck
from hubcore.models.yards.paper import multiple_choice
from hubcore.models.yards.routes import offered_routes
from hubcore.solving.control import Control


def run(case: Case, control: Control[Plan]) -> None:
    if case.roadless.any():
        # The search relies on the truck to take whatever a yard cannot.
        multiple_choice.run(case, control)
        return
    control.offer(*all_by_truck(case))
    routes = offered_routes(case, control)
    if len(routes.saving):
        Search(Relaxation(case, routes, control)).run()
    else:
        control.prove(control.objective)
