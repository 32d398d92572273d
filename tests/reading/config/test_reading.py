from pathlib import Path

import pytest

from gpu_vrp import InputError
from gpu_vrp.reading.config import Config, read_config, read_yaml
from tests.sheets import write

ROOT = Path(__file__).parents[3]
RC101 = ROOT / "configs/rc101.yaml"


def test_overrides_win():
    config = read_config(RC101, ["model.capacity=200", "search.seed = 7", "backend=numpy"])
    assert (config.model.capacity, config.model.vehicles) == (200, 50)
    assert (config.search.seed, config.backend, config.instance) == (7, "numpy", "RC101")


def test_a_time_limit_given_alone_lifts_the_generation_limit(tmp_path):
    def generations(source, *overrides):
        return read_config(source, overrides).search.generations

    assert generations(RC101, "search.time_limit=5") is None
    assert generations(RC101, "search.generations=9", "search.time_limit=5") == 9
    assert generations(write(tmp_path, "c.yaml", "instance: a\nsearch: {time_limit: 5}")) is None
    both = write(tmp_path, "c.yaml", "instance: a\nsearch: {time_limit: 5, generations: 9}")
    assert generations(both) == 9


def test_paths_are_relative_to_the_config(tmp_path):
    config = read_config(write(tmp_path, "c.yml", "instance: in\\a.csv\ndistances: km.csv"))
    assert config.instance == str(tmp_path / "in/a.csv")
    assert config.distances == str(tmp_path / "km.csv")


def test_a_pasted_config_with_keywords_in_capitals(tmp_path):
    text = "```yaml\ninstance: C101\npreset: VRPTW\nsearch: {algorithm: ST-NSGA2}\n```\n"
    (tmp_path / "c.yaml").write_text(text)
    config = read_config(tmp_path / "c.yaml", ["model.departure=Opening"])
    assert (config.preset, config.search.algorithm) == ("vrptw", "st-nsga2")
    assert config.model.departure == "opening"


def test_a_config_survives_json():
    config = read_config(RC101, ["model.vehicles=unlimited", "model.shelf_life=.inf"])
    assert Config.model_validate_json(config.model_dump_json()).read_from(str(RC101)) == config


def test_yaml_keeps_what_was_typed(tmp_path):
    path = write(tmp_path, "c.yaml", "a: 6:30\nb: 007\nc: no\nd: 1e-3\ne:\n\tf: 2025-03-14\n  g: 5")
    below = {"f": "2025-03-14", "g": 5}
    assert read_yaml(path) == {"a": "6:30", "b": "007", "c": "no", "d": 0.001, "e": below}


DOUBLING = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(40))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("model: {capacty: 1}", "unknown key model.capacty. Did you mean capacity?"),
        ("capacity: 1", "Did you mean model.capacity?"),
        ("model: {seed: 1}", "Did you mean search.seed?"),
        ("model: {half_life: 9 h}", "decay_rate: half-life"),
        ("columns: {latt: 1}", "Did you mean lat?"),
        ("model: {capacity: -1}", "model.capacity is -1; it must be a number from 0"),
        ("model: {capacity: true}", "model.capacity is True; it must be a number"),
        ("model: {vehicles: 2.5}", "it must be a whole number"),
        ("model: {speed: 30 kg}", "it must be a speed, such as 30 km/h"),
        ("model: {min_freshness: 85}", "from 0 to 1"),
        ("preset: fresh", "it must be 'perishable' or 'vrptw'"),
        ("search: {generations: null}", "set generations or time_limit"),
        ("model: 5", "model is 5; it must hold `key: value` lines"),
        ("instance: C101", "line 2: this is not valid YAML: the key instance stands twice"),
        ("model: {a: 1", "this is not valid YAML"),
        ("a: !!python/name:os.getcwd", "this is not valid YAML"),
        ("a: " + "[" * 5000, "nested more than 20 levels"),
        ("a: &a [*a]", "once its aliases are written out"),
        (DOUBLING, "once its aliases are written out"),
    ],
    ids=range(19),
)
def test_faults(tmp_path, text, message):
    with pytest.raises(InputError, match=r"c\.yaml") as caught:
        read_config(write(tmp_path, "c.yaml", f"instance: RC101\n{text}"))
    assert message in str(caught.value)


def test_each_fault_is_placed_where_it_was_written(tmp_path):
    path = write(tmp_path, "c.yaml", "instance: RC101\nmodel: {capacity: -1, vehicles: 3}")
    with pytest.raises(InputError) as caught:
        read_config(path, ["model.vehicles=2.5", "serch.seed=1", "search.time_limit=1"])
    in_file, typed, unknown = sorted(str(caught.value).splitlines())
    assert in_file.startswith(f"{path}: model.capacity is -1")
    assert typed.startswith("the command line: model.vehicles is 2.5")
    assert unknown.startswith("the command line: unknown key serch")


def test_an_override_needs_a_value():
    with pytest.raises(InputError, match="write key=value"):
        read_config("RC101", ["model.capacity"])
