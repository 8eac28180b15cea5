"""Random networks, from which each replicate draws a graph."""

from netcascade.networks.ensembles.classic import ErdosRenyi, RandomRegular, ScaleFree
from netcascade.networks.ensembles.configuration import ConfigurationModel
from netcascade.networks.ensembles.custom import Ensemble
from netcascade.networks.ensembles.shuffled import BlockModel, Rewired
from netcascade.networks.ensembles.structured import Clustered, PlantedPartition, SmallWorld

__all__ = [
    "BlockModel",
    "Clustered",
    "ConfigurationModel",
    "Ensemble",
    "ErdosRenyi",
    "PlantedPartition",
    "RandomRegular",
    "Rewired",
    "ScaleFree",
    "SmallWorld",
]
