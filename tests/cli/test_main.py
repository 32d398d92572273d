import subprocess
import sys
from importlib.metadata import version


def test_help_loads_no_heavy_library():
    script = "from gpu_vrp.cli.main import main; main()"
    arguments = [sys.executable, "-X", "importtime", "-c", script, "--help"]
    done = subprocess.run(arguments, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numpy", "numba", "pydantic", "matplotlib"}
    assert "evaluate" in done.stdout


def test_version(command):
    assert command("--version").stdout == f"gpu-vrp {version('gpu-vrp')}\n"


def test_an_error_shows_what_the_user_wrote_as_text(command):
    done = command("export '[red]\x1b[2Jgone.json'")
    assert done.exit_code == 2
    assert done.stderr == "Error: [red]\\x1b[2Jgone.json: there is no such file.\n"


def test_ctrl_c_during_the_first_imports_ends_quietly():
    script = """
import sys
class Interrupter:
    def find_spec(self, name, *_):
        if name == "typer":
            raise KeyboardInterrupt
sys.meta_path.insert(0, Interrupter())
from gpu_vrp.cli.main import main; main()
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (130, "")
