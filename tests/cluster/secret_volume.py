"""Write a folder as the kubelet writes a Secret's volume."""

import tempfile
from pathlib import Path


def project(folder, files):
    """Each file is a link through `..data`, and one rename of that changes them all."""
    folder.mkdir(exist_ok=True)
    version = Path(tempfile.mkdtemp(prefix="..", dir=folder))
    for name, data in files.items():
        (version / name).write_bytes(data)
        if not (folder / name).is_symlink():
            (folder / name).symlink_to(f"..data/{name}")
    (folder / "..data_tmp").symlink_to(version.name)
    (folder / "..data_tmp").replace(folder / "..data")
