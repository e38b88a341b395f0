"""Data files that state no licence, and so are fetched and cached rather than shipped."""

import hashlib
import os
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

_HOST = "https://raw.githubusercontent.com"
_TIMEOUT_SECONDS = 5


class DataUnavailableError(OSError):
    """A data set must be downloaded, and could not be."""


@dataclass(frozen=True)
class Download:
    address: str  # below the host
    sha256: str

    @property
    def name(self) -> str:
        return PurePosixPath(self.address).name

    def fetch(self) -> Path:
        """The verified file: from the folder `BWLIB_DATA`, else from the cache, else from the network."""
        folder = os.environ.get("BWLIB_DATA")
        if folder and (local := Path(folder).expanduser() / self.name).is_file():
            if hashlib.sha256(local.read_bytes()).hexdigest() != self.sha256:
                raise ValueError(
                    f"{local} is not the expected file: its SHA-256 differs from {self.sha256}. "
                    f"Replace it with an unedited copy of {_HOST}/{self.address}"
                )
            return local
        return self._downloaded(f"is not in BWLIB_DATA ({folder}) and " if folder else "")

    def _downloaded(self, looked: str) -> Path:
        import pooch

        url = f"{os.environ.get('BWLIB_MIRROR', _HOST).rstrip('/')}/{self.address}"
        cache = os.environ.get("BWLIB_CACHE") or pooch.os_cache("bwlib")
        logger = pooch.get_logger()
        level = logger.level
        logger.setLevel("WARNING")  # its messages would put this machine's paths into notebook outputs
        try:
            downloader = pooch.HTTPDownloader(timeout=_TIMEOUT_SECONDS)
            return Path(pooch.retrieve(url, f"sha256:{self.sha256}", self.name, cache, downloader=downloader))
        except (OSError, ValueError) as error:
            cause = "what arrived has the wrong hash" if "hash" in str(error) else type(error).__name__
            raise DataUnavailableError(
                f"{self.name} {looked}could not be downloaded ({cause}). Connect to the internet, "
                f"or save {url} in a folder and set BWLIB_DATA to that folder."
            ) from error
        finally:
            logger.setLevel(level)


_HANDBOOK = "JedStephens/Handbook-of-Small-Data-Sets/db8fcd172bc825a0d31c9c6d2c4319deb1f5b0bf"
PUTTS = Download(
    "paulpiercejr/Golf_Distance_Debate/a638e12bbcb321b4351f9255797aaad8572c2f87/"
    "Data%20Points%20CSVs/putts_per_round.csv",
    "8d852017728a932646c09afddf3ed528525a3d12abd8172d92045cef89c2f816",
)
BUMP = Download(f"{_HANDBOOK}/BUMP.DAT", "3ca118dc4a10f2a6c942fcfc1b45f25b0246248ef4d6d2e28a9f2eb0eda74175")
BLOODFAT = Download(
    f"{_HANDBOOK}/BLOODFAT.DAT", "2d27e012c60b0261a37e69bbc8ed1dd48205b33b77cd79d2cbf2cf01bd3d60b6"
)
