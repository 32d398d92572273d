"""The YAML schema, its presets, and how a config is read."""

from gpu_vrp.model.keys import Preset
from gpu_vrp.reading.config.model_section import ModelSettings
from gpu_vrp.reading.config.overrides import read_config
from gpu_vrp.reading.config.schema import Config
from gpu_vrp.reading.config.validation import validate
from gpu_vrp.reading.config.yaml_files import read_yaml

__all__ = ["Config", "ModelSettings", "Preset", "read_config", "read_yaml", "validate"]
