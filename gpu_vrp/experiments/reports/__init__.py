"""The pages and figures that are written from an experiment's runs."""
