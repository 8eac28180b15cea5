"""Orders of nodes that a simulation can seed by."""

from netcascade.ranking.strategy import Strategy, StrategyGrid, StrategyLike, strategy_grid

__all__ = ["Strategy", "StrategyGrid", "StrategyLike", "strategy_grid"]
