"""The papers that the models follow, as pages and reports name them."""

BASALLO_TRIANA = (
    "Basallo-Triana et al. (2023), Intermodal hub network design with generalized capacity constraints and "
    "non-synchronized train-truck operations"
)
FOTUHI_HUYNH = (
    "Fotuhi and Huynh (2015), Intermodal network expansion in a competitive environment with uncertain demands"
)
MALEKI = (
    "Maleki (2023), Resource management in transportation networks: addressing challenges and optimizing efficiency"
)
RACUNICA_WYNTER = "Racunica and Wynter (2005), Optimal location of intermodal freight hubs"
WU = "Wu, Dhaygude and Bhattacharjee, A polynomial time algorithm for the intermodal hub location problem"
