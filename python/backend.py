"""Builds the wheel, as pip asks by PEP 517. It needs the .NET SDK, and no Python package."""

import base64
import hashlib
import platform
import shutil
import subprocess
import tempfile
import tomllib
import zipfile
from pathlib import Path
from xml.etree import ElementTree

HERE = Path(__file__).resolve().parent
CHECKOUT = HERE.parent

# .NET's name for each platform, and the tag of the oldest systems that its runtime starts on.
PLATFORMS = {
    ("Linux", "x86_64"): ("linux-x64", "manylinux_2_27_x86_64"),
    ("Linux", "aarch64"): ("linux-arm64", "manylinux_2_27_aarch64"),
    ("Darwin", "x86_64"): ("osx-x64", "macosx_12_0_x86_64"),
    ("Darwin", "arm64"): ("osx-arm64", "macosx_12_0_arm64"),
    ("Windows", "AMD64"): ("win-x64", "win_amd64"),
}
BUILD_FILES = ["Directory.Build.props", "Directory.Packages.props", "global.json", "README.md", "THIRD-PARTY-NOTICES.md"]


def build_wheel(wheel_directory: str, config_settings: object = None, metadata_directory: str | None = None) -> str:
    """Write this platform's wheel, and return its name."""
    machine = (platform.system(), platform.machine())
    if machine not in PLATFORMS:
        raise SystemExit(f"nested-mlmc can't be built for {' on '.join(machine)}.")
    runtime, tag = PLATFORMS[machine]
    with tempfile.TemporaryDirectory() as work:
        content = Path(work, "wheel")
        shutil.copytree(HERE / "src", content, ignore=shutil.ignore_patterns("__pycache__"))
        _publish_command(runtime, Path(work, "source"), content / "nested_mlmc" / "bin")
        info = content / prepare_metadata_for_build_wheel(str(content))
        wheel = f"Wheel-Version: 1.0\nGenerator: nested-mlmc\nRoot-Is-Purelib: false\nTag: py3-none-{tag}\n"
        (info / "WHEEL").write_text(wheel, encoding="utf-8")
        name = f"{info.stem}-py3-none-{tag}.whl"
        _pack(content, info.name, Path(wheel_directory, name))
    return name


def prepare_metadata_for_build_wheel(metadata_directory: str, config_settings: object = None) -> str:
    """Write the metadata alone, and return its folder's name."""
    project = tomllib.loads((HERE / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    version = ElementTree.parse(CHECKOUT / "Directory.Build.props").findtext(".//Version")
    lines = [
        "Metadata-Version: 2.1",
        f"Name: {project['name']}",
        f"Version: {version}",
        f"Summary: {project['description']}",
        f"Requires-Python: {project['requires-python']}",
        *(f"Requires-Dist: {package}" for package in project["dependencies"]),
    ]
    info = Path(metadata_directory, f"nested_mlmc-{version}.dist-info")
    info.mkdir(parents=True, exist_ok=True)
    (info / "METADATA").write_text("\n".join(lines) + "\n", encoding="utf-8")
    return info.name


def _publish_command(runtime: str, source: Path, output: Path) -> None:
    if shutil.which("dotnet") is None:
        raise SystemExit("Building nested-mlmc needs the .NET 10 SDK, with dotnet on the PATH. A built wheel needs no .NET.")

    # Publishing for a platform rewrites the lock files, so it is done in a copy.
    for folder in ("src", "licences"):
        shutil.copytree(CHECKOUT / folder, source / folder, ignore=shutil.ignore_patterns("bin", "obj"))
    for file in BUILD_FILES:
        shutil.copy(CHECKOUT / file, source)
    publish = ["publish", "--configuration=Release", f"--runtime={runtime}", "--self-contained", f"--output={output}"]
    lean = ["-p:RunAnalyzers=false", "-p:PublishDocumentationFile=false", "-p:PublishReferencesDocumentationFiles=false"]
    for step in (["restore", "--locked-mode"], [*publish, *lean]):
        subprocess.run(["dotnet", *step, "--verbosity=quiet", "--disable-build-servers", "src/Mlmc.App"], cwd=source, check=True)


def _pack(content: Path, info: str, path: Path) -> None:
    record = []
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as wheel:
        for file in sorted(filter(Path.is_file, content.rglob("*")), key=lambda file: (info in file.parts, file)):
            name = file.relative_to(content).as_posix()
            digest = base64.urlsafe_b64encode(hashlib.sha256(file.read_bytes()).digest()).rstrip(b"=").decode()
            record.append(f"{name},sha256={digest},{file.stat().st_size}\n")
            wheel.write(file, name)
        wheel.writestr(f"{info}/RECORD", "".join(record) + f"{info}/RECORD,,\n")
