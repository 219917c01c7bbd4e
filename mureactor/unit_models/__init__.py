"""IDAES unit models for a user's own flowsheet. Solve them with `SolverFactory("mureactor")`."""

from mureactor.unit_models.capillary_separator import CapillarySeparator
from mureactor.unit_models.collector import Collector
from mureactor.unit_models.cooling_exchanger import CoolingExchanger
from mureactor.unit_models.distributor import Distributor
from mureactor.unit_models.packed_bed import PackedBed
from mureactor.unit_models.stirred_batch import StirredBatch
from mureactor.unit_models.stirred_tank import StirredTank
from mureactor.unit_models.taylor_channel import TaylorChannel

__all__ = [
    "CapillarySeparator",
    "Collector",
    "CoolingExchanger",
    "Distributor",
    "PackedBed",
    "StirredBatch",
    "StirredTank",
    "TaylorChannel",
]
