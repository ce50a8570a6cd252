"""The only files that the page may open: the user's own, the examples, and uploads."""

import shutil
import tempfile
from collections.abc import AsyncIterable
from pathlib import Path, PureWindowsPath

from volviz.base.errors import VolvizError
from volviz.base.files import cannot_write
from volviz.base.limits import MAX_UPLOAD_BYTES
from volviz.scene.bundled import bundled_files
from volviz.scene.files import fingerprint, load_scene, with_paths
from volviz.scene.model import Scene

TOO_LARGE = (
    f"Uploads are limited to {MAX_UPLOAD_BYTES / 2**30:g} GB. "
    "Open a larger file from the command line: volviz view FILE"
)


class OpenFiles:
    def __init__(self, scene: Scene) -> None:
        self._scratch = tempfile.TemporaryDirectory(prefix="volviz-", ignore_cleanup_errors=True)
        self._known = bundled_files()
        with_paths(scene, self._add)

    def new_folder(self) -> Path:
        try:
            return Path(tempfile.mkdtemp(dir=self._scratch.name))
        except OSError as error:
            raise cannot_write(Path(self._scratch.name), error) from None

    async def receive(self, name: str, chunks: AsyncIterable[bytes]) -> Path:
        """Keep an upload, under its own name but in a folder of ours."""
        name = _bare(name)
        if name in ("", ".", "..") or "\0" in name or len(name.encode()) > 250:
            raise VolvizError("That file's name cannot be used. Please rename it.")
        path, size = self.new_folder() / name, 0
        try:
            with path.open("wb") as stream:
                async for chunk in chunks:
                    size += len(chunk)
                    if size > MAX_UPLOAD_BYTES:
                        raise VolvizError(TOO_LARGE)
                    stream.write(chunk)
        except BaseException as error:
            path.unlink(missing_ok=True)
            if isinstance(error, OSError):
                raise cannot_write(path, error) from None
            raise
        return self._add(path)

    def named(self, name: str) -> Path:
        """Return the file of this name that was opened last."""
        return self._namesakes(name)[0]

    def tables_among(self, names: list[str]) -> list[Path]:
        """Return the files that form one table: a 10x matrix, or those of the first one's kind."""
        paths = list(map(self.named, names))
        if len(paths) > 1 and any("matrix.mtx" in path.name for path in paths):
            folder = self.new_folder()  # Each upload has a folder of its own.
            for path in paths:
                shutil.copyfile(path, folder / path.name)
            return [self._add(next(folder.glob("*matrix.mtx*")))]
        return [path for path in paths if path.suffix.lower() == paths[0].suffix.lower()]

    def is_upload(self, path: Path) -> bool:
        return path.is_relative_to(self._scratch.name)

    def confined(self, scene: Scene) -> Scene:
        """Return a scene that came from the page, with each path replaced by an open file's."""

        def allowed(path: Path) -> Path:
            if path in self._known:
                return path
            namesakes = self._namesakes(str(path))
            return next((p for p in namesakes if fingerprint(p) == scene.checksum), namesakes[0])

        return with_paths(scene, allowed)

    def adopted(self, scene: Scene) -> Scene:
        """Return a draft of the user's own, and open its files. An upload must have come again."""

        def opened(path: Path) -> Path:
            return self._add(path) if path.exists() else self.named(path.name)

        return with_paths(scene, opened)

    def scene_in(self, name: str) -> Scene:
        return self.confined(load_scene(self.named(name)))

    def close(self) -> None:
        self._scratch.cleanup()

    def _add(self, path: Path) -> Path:
        self._known.append(path)
        return path

    def _namesakes(self, name: str) -> list[Path]:
        found = [path for path in reversed(self._known) if path.name == _bare(name)]
        if not found:
            raise VolvizError(
                f"{_bare(name)} is not open. Choose or drop it together with its scene."
            )
        return found


def _bare(name: str) -> str:
    return PureWindowsPath(name).name  # It splits at both kinds of slash.
