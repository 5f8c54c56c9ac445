"""A folder at any fsspec address, in which each file appears whole."""

import errno
import posixpath
import re
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

import fsspec
from fsspec.core import split_protocol

from i2hs_core.errors import I2hsError, SettingsError
from i2hs_core.settings.secrets import shown, without_secrets

_S3 = ("s3", "s3a")
_LOCAL = (None, "file", "local")
# These would only happen again.
_LASTING = (PermissionError, NotADirectoryError, FileExistsError, NotImplementedError, ImportError)
# How the packages for SMB, SFTP and FTP refuse a login, a write or a name.
# Insisting may lock an account.
_DENIED = re.compile(r"LogonFailure|Authentication|ACCESS_DENIED|NAME_INVALID|error_perm")


class CopyError(I2hsError):
    """A copy failed. The message holds no secret."""

    def __init__(self, message: str, transient: bool = True) -> None:
        super().__init__(message)
        self.transient = transient


def check_address(address: str, store: Path) -> None:
    """Refuse an address that cannot work. No host is contacted."""
    said, (protocol, path) = f"publish is {shown(address)!r}", split_protocol(address)
    if protocol in _LOCAL:
        if Path(path).expanduser().resolve() == store.resolve():
            raise SettingsError(f"{said}, which is the store itself")
        return
    if protocol in _S3 and (shown(address) != address or not path.strip("/")):
        raise SettingsError(
            f"{said}; write it like s3://bucket/path, with the keys in AWS_ACCESS_KEY_ID and"
            " AWS_SECRET_ACCESS_KEY, and any other server than Amazon's in AWS_ENDPOINT_URL"
        )
    for name in protocol.split("::"):
        try:
            fsspec.get_filesystem_class(name)
        except ImportError as error:
            advice = "pip install 'i2hs[s3]'" if name in _S3 else error
            raise SettingsError(f"{said}, which needs an extra package: {advice}") from None
        except ValueError:
            raise SettingsError(f"{said}, and fsspec knows no protocol {name!r}") from None


class Destination:
    """Names are relative to the address, with forward slashes."""

    def __init__(self, address: str) -> None:
        # A connection or a listing that was kept from an earlier try may be stale.
        self._files, self._root = fsspec.url_to_fs(address, skip_instance_cache=True)
        local = split_protocol(address)[0] in _LOCAL
        self.location: str = self._root if local else shown(address).rstrip("/")
        """As a reader would write it."""
        if "smb" in self._files.protocol:
            self._require_share()

    def names(self, folder: str) -> list[str]:
        # Each file system has its own error for a missing folder, so none is left missing.
        if not self._files.async_impl:
            self._files.makedirs(self._path(folder), exist_ok=True)
        try:
            paths = self._files.ls(self._path(folder), detail=False)
        except FileNotFoundError:
            return []
        return [posixpath.basename(path.rstrip("/")) for path in paths]

    def put(self, files: Mapping[str, Path]) -> None:
        """Copy these files, in any order."""
        if not files:
            return
        sources, targets = list(map(str, files.values())), list(map(self._path, files))
        # These are the object stores. They have no folders, and show a file once it is complete.
        if self._files.async_impl:
            self._files.put(sources, targets)
            return
        for folder in set(map(posixpath.dirname, targets)):
            self._files.makedirs(folder, exist_ok=True)
        for source, target in zip(sources, targets, strict=True):
            self._put_by_renaming(source, target)

    def remove(self, name: str) -> None:
        self._files.rm_file(self._path(name))

    def _require_share(self) -> None:
        """smbprotocol would try for ever to make a folder on a share that does not exist."""
        share = self._root.strip("/").partition("/")[0]
        try:
            self._files.info(f"/{share}")
        except OSError as error:
            if error.errno == errno.ENOENT:
                raise NotADirectoryError(f"the server has no share named {share!r}") from None

    def _put_by_renaming(self, source: str, target: str) -> None:
        draft = _hidden_beside(target)
        try:
            self._files.put_file(source, draft)
            self._replace(draft, target)
        except BaseException:
            with suppress(Exception):
                self._files.rm_file(draft)
            raise

    def _replace(self, draft: str, target: str) -> None:
        """Where a rename does not overwrite, the old file steps aside until the new one is in."""
        try:
            self._rename(draft, target)
            return
        except Exception:
            if not self._files.isfile(target):
                raise
        old = _hidden_beside(target)
        self._rename(target, old)
        try:
            self._rename(draft, target)
        except BaseException:
            self._rename(old, target)
            raise
        self._files.rm_file(old)

    def _rename(self, source: str, target: str) -> None:
        try:
            self._files.mv(source, target)
        except OSError:
            if "sftp" not in self._files.protocol:
                raise
            # fsspec renames by an extension of OpenSSH's, which other servers may lack.
            self._files.ftp.rename(source, target)

    def _path(self, name: str) -> str:
        return posixpath.join(self._root, name)


def _hidden_beside(path: str) -> str:
    return posixpath.join(posixpath.dirname(path), f".{uuid.uuid4().hex}.tmp")


@contextmanager
def open_destination(address: str) -> Iterator[Destination]:
    """Whatever goes wrong inside is a `CopyError`: each file system has errors of its own."""
    try:
        yield Destination(address)
    except Exception as error:
        cause = without_secrets(str(error) or type(error).__name__, address)
        message = f"cannot publish to {shown(address)}: {cause}"
        lasting = isinstance(error, _LASTING) or _DENIED.search(f"{type(error).__name__} {error}")
        raise CopyError(message, transient=not lasting) from None
