"""Build the recipe against stand-in packages, and try the package, in the current folder.

The stand-in for Python is a virtual environment of the running one. That for each other
requirement is a ``.pth`` file that points to a folder which pip has filled.
"""

import asyncio
import io
import shutil
import subprocess
import sys
import venv
from contextlib import redirect_stdout
from importlib.metadata import distributions
from pathlib import Path

import rattler
import rattler_build
from rattler.index import index_fs
from rattler_build.progress import SimpleProgressCallback

ROOT = Path(__file__).resolve().parent.parent
WORK = Path.cwd()
CHANNEL = WORK / "channel"
PLATFORM = str(rattler.Subdir.current())
PYTHON = "{}.{}".format(*sys.version_info)
SITE_PACKAGES = Path("lib", f"python{PYTHON}", "site-packages")
# conda's name -> pip's. In two folders, so that the build cannot lean on what running needs.
STAND_INS = {
    "host": {"pip": "pip", "setuptools": "setuptools"},
    "run": {
        "mdanalysis": "MDAnalysis",
        "matplotlib-base": "matplotlib",
        "numpy": "numpy",
        "scipy": "scipy",
        "tqdm": "tqdm",
    },
}


def publish(name, version, files, depends=()):
    rattler_build.assemble_package(
        name, version, PLATFORM, "standin", CHANNEL / PLATFORM, files_dir=files, depends=depends
    )


def publish_python():
    files = WORK / "files" / "python"
    venv.create(files, symlinks=False)
    for script in files.glob("bin/[Aa]ctivate*"):
        script.unlink()
    (files / "lib64").unlink(missing_ok=True)
    publish("python", "{}.{}.{}".format(*sys.version_info), files)


def publish_from_pip(folder, names):
    install = [sys.executable, "-m", "pip", "install", "--quiet", "--no-compile", "--target"]
    subprocess.run([*install, folder, *names.values()], check=True)
    for name, pip_name in names.items():
        (found,) = distributions(name=pip_name, path=[str(folder)])
        files = WORK / "files" / name
        (files / SITE_PACKAGES).mkdir(parents=True)
        (files / SITE_PACKAGES / f"{name}.pth").write_text(f"{folder}\n")
        publish(name, found.version, files, [f"python {PYTHON}.*"])


def build():
    """Build the recipe as it is, and run its tests. Return the channel that has the package."""
    recipe = rattler_build.Stage0Recipe.from_file(ROOT / "conda-recipe" / "recipe.yaml")
    try:
        with redirect_stdout(io.StringIO()) as log:
            (result,) = recipe.run_build(
                variant_config=rattler_build.VariantConfig({"python_min": [PYTHON]}),
                tool_config=rattler_build.ToolConfiguration(test_strategy="native"),
                output_dir=WORK / "output",
                channels=[CHANNEL.as_uri()],
                progress_callback=SimpleProgressCallback(),
            )
    except Exception:
        print(log.getvalue())
        raise
    print("Built and tested", *(Path(each).name for each in result.packages))
    return WORK / "output"


async def install(channels, prefix):
    records = await rattler.solve([each.as_uri() for each in channels], ["mda-topoext"])
    await rattler.install(records, prefix, show_progress=False)
    print("Installed", ", ".join(f"{each.name.source} {each.version}" for each in records))


def use(prefix):
    def run(program, *words, expect):
        command = [prefix / "bin" / program, *words]
        done = subprocess.run(command, cwd=example, stdout=subprocess.PIPE, text=True, check=True)
        print("$", program, *words, f"\n{done.stdout}", flush=True)
        if expect not in done.stdout:
            sys.exit(f"{expect!r} is missing from that output")

    package = prefix / SITE_PACKAGES / "mda_topoext"
    example = shutil.copytree(package / "example", WORK / "example")
    run("python", "-c", "import mda_topoext; print(mda_topoext.__file__)", expect=str(package))
    run("python", "-m", "mda_topoext.example", expect="OCT")
    run("mda-topoext", "convert", "run.tpr", "new.bnd", expect="654 atoms")
    run("mda-topoext", "check", "system.gro", "md.xtc", "--bonds", "new.bnd", expect="480 bonds")


def main():
    publish_python()
    for folder, names in STAND_INS.items():
        publish_from_pip(WORK / folder, names)
    asyncio.run(index_fs(CHANNEL))
    asyncio.run(install([build(), CHANNEL], WORK / "prefix"))
    use(WORK / "prefix")


if __name__ == "__main__":
    main()
