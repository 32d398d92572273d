"""The YAML schema, its presets, and how a config is read."""

from gpu_vrp.config.model import ModelSettings, Preset
from gpu_vrp.config.reading import read_config
from gpu_vrp.config.schema import Config
from gpu_vrp.config.validation import validate
from gpu_vrp.config.yaml_files import read_yaml

__all__ = ["Config", "ModelSettings", "Preset", "read_config", "read_yaml", "validate"]
