"""Loads a model, judges conversions by it and grades their risk. It knows no language."""

from __future__ import annotations

from convmigrate.rules.judge import Judge
from convmigrate.rules.loader import load_model, model_names
from convmigrate.rules.model import Model
from convmigrate.rules.names import RULES

__all__ = ["RULES", "Judge", "Model", "load_model", "model_names"]
