"""Lagen as users install it. Nothing is downloaded: the dependencies are this environment's."""

import json
import os
import shutil
import site
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())
OFFLINE = ["--quiet", "--no-deps", "--no-index", "--no-build-isolation", "--no-cache-dir"]


def run(*command, **settings):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **settings)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


def files_in(folder):
    paths = (path for path in folder.rglob("*") if "__pycache__" not in path.parts)
    return {
        path.relative_to(folder).as_posix(): path.read_bytes() for path in paths if path.is_file()
    }


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A copy of what the Dockerfile gets to see, which must be all that a wheel needs."""
    copy = tmp_path_factory.mktemp("source")
    lines = (ROOT / ".dockerignore").read_text().splitlines()
    for name in (line[1:] for line in lines if line.startswith("!")):
        if (ROOT / name).is_dir():
            ignored = shutil.ignore_patterns("__pycache__", "*.egg-info")
            shutil.copytree(ROOT / name, copy / name, symlinks=True, ignore=ignored)
        else:
            shutil.copy(ROOT / name, copy)
    return copy


@pytest.fixture(scope="module")
def wheel(source, tmp_path_factory):
    return build_wheel(source, tmp_path_factory.mktemp("wheel"))


def build_wheel(source, folder):
    run(sys.executable, "-m", "pip", "wheel", *OFFLINE, "--wheel-dir", folder, source)
    return next(folder.glob("lagen-*.whl"))


def code_in(wheel):
    with zipfile.ZipFile(wheel) as archive:
        return {
            name: archive.read(name) for name in archive.namelist() if ".dist-info/" not in name
        }


class Installation:
    """A virtual environment that sees this one's packages, but not its editable Lagen."""

    def __init__(self, folder):
        self.folder = folder
        run(sys.executable, "-m", "venv", "--without-pip", folder / "venv")
        (packages,) = folder.glob("venv/lib/python*/site-packages")
        (packages / "dependencies.pth").write_text("\n".join(site.getsitepackages()))
        self.package = packages / "lagen"
        inherited = {
            name: value
            for name, value in os.environ.items()
            if not name.startswith(("LAGEN_", "NUMBA_", "PYTHONPATH", "XDG_"))
        }
        self.env = inherited | {"HOME": str(folder / "user"), "LAGEN_RESIDENT_SECONDS": "0"}

    def run(self, program, *arguments):
        return run(self.folder / "venv/bin" / program, *arguments, env=self.env, cwd=self.folder)

    def install(self, what):
        shutil.rmtree(self.package, ignore_errors=True)
        self.run(
            "python", "-m", "pip", "install", *OFFLINE, "--ignore-installed", "--no-compile", what
        )
        # Permissions do not stop root, but a file in the place of the cache's folder does.
        (self.package / "__pycache__").touch()
        where = self.run("python", "-c", "import lagen; print(lagen.__file__)").stdout
        assert Path(where.strip()).parent == self.package

    def lay_out(self, graph=ROOT / "examples" / "pipeline.gv"):
        """Run the main job, and return what it said."""
        (self.folder / "picture.svg").unlink(missing_ok=True)
        done = self.run("lagen", "layout", graph, "--fresh", "-o", "picture.svg")
        assert 'class="edge"' in (self.folder / "picture.svg").read_text()
        return done.stderr


def test_the_wheel_holds_every_source_and_data_file_under_one_name(source, wheel):
    expected = {
        f"{package.replace('.', '/')}/{name}"
        for package, folder in PROJECT["tool"]["setuptools"]["package-dir"].items()
        for name in files_in(source / folder)
    }
    assert set(code_in(wheel)) == expected


def test_the_sdist_and_a_checkout_without_links_give_the_same_wheel(source, wheel, tmp_path):
    """Where git cannot make a link, it writes a file that holds the link's target."""
    built = shutil.ignore_patterns("build", "*.egg-info", ".git")
    checkout = shutil.copytree(source, tmp_path / "checkout", symlinks=True, ignore=built)
    run(sys.executable, "-m", "build", "--sdist", "--no-isolation", "--outdir", tmp_path, checkout)
    assert code_in(build_wheel(next(tmp_path.glob("*.tar.gz")), tmp_path / "a")) == code_in(wheel)
    for name in ("migrations", "models", "worker"):
        (link := checkout / "src" / "lagen" / name).unlink()
        link.write_text(f"../../{name}")
    assert code_in(build_wheel(checkout, tmp_path / "b")) == code_in(wheel)


def test_a_wheel_and_a_git_install_run_the_main_job_and_compile_only_once(source, wheel, tmp_path):
    installation = Installation(tmp_path)
    installation.install(wheel)
    (tmp_path / "least.gv").write_text("digraph { a -> b }")
    assert "compiling" in installation.lay_out(tmp_path / "least.gv")
    assert list((tmp_path / "user").rglob("*.nbc"))
    assert "compiling" not in installation.lay_out()
    from_wheel = files_in(installation.package)

    if not shutil.which("git"):
        pytest.skip("the wheel runs; installing from a repository needs git")
    git = ["git", "-C", source, "-c", "user.name=Test", "-c", "user.email=test@example.invalid"]
    shutil.copy(ROOT / ".gitignore", source)
    for command in (["init"], ["add", "."], ["commit", "--message=Source"]):
        run(*git, *command, env=installation.env)
    installation.install(f"git+{source.as_uri()}")
    assert files_in(installation.package) == from_wheel
    installation.lay_out()
    assert len(json.loads(installation.run("lagen", "history", "pipeline", "--json").stdout)) == 2


def test_the_constraints_pin_every_requirement_to_a_version_that_it_allows():
    lines = (ROOT / "constraints.txt").read_text().split()
    pins = {canonicalize_name(name): pin for name, pin in (line.split("==") for line in lines)}
    project = PROJECT["project"]
    for requirements in (project["dependencies"], *project["optional-dependencies"].values()):
        for requirement in map(Requirement, requirements):
            assert pins[canonicalize_name(requirement.name)] in requirement.specifier
