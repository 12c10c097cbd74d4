"""The files of one request, which refer to each other by relative names."""

import posixpath
from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Source:
    """A file, and the companions that it may refer to. Nothing here touches the disk."""

    name: str
    data: bytes
    companions: Mapping[str, bytes] = field(default_factory=dict)
    negative: bool = False

    @property
    def stem(self) -> str:
        return posixpath.splitext(posixpath.basename(self.name))[0]

    @property
    def extension(self) -> str:
        return posixpath.splitext(self.name)[1].lower()

    def resolve(self, reference: str) -> str:
        """The name of a file that this one refers to."""
        folder = posixpath.dirname(self.name)
        return posixpath.normpath(posixpath.join(folder, reference.replace("\\", "/")))

    def companion(self, name: str) -> "Source | None":
        data = self.companions.get(name)
        return None if data is None else Source(name, data, self.companions)
