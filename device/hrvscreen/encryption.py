"""The age format (age-encryption.org/v1): streams locked to a key, and keys locked by a phrase."""

import base64
import hashlib
import hmac
import os
import re
import secrets
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager, suppress
from typing import IO, Any

import pyrage

_VERSION = b"age-encryption.org/v1"
# scrypt with 32 MB, which the smallest Pi can spare. The phrase's length gives the strength.
_WORK_FACTOR = 15
_HEADER = re.compile(rb"%b\n-> scrypt \S{22} %d\n" % (_VERSION, _WORK_FACTOR))


class Unreadable(Exception):
    """What was to be opened is damaged, or was not locked to this key."""


def new_key() -> tuple[str, str]:
    """Make a key pair: the secret half that decrypts, and the public half that encrypts."""
    identity = pyrage.x25519.Identity.generate()
    return str(identity), str(identity.to_public())


def lock_key(secret: str, phrase: str) -> bytes:
    """Encrypt a secret key under a passphrase, as `age --passphrase` does.

    pyrage would take as much memory as this computer fills in a second, which is 256 MB or more
    on a fast one, and a smaller Pi could then never open it. So its one block is put together here.
    """
    from cryptography.hazmat.primitives.ciphers.aead import ChaCha20Poly1305
    from cryptography.hazmat.primitives.hashes import SHA256
    from cryptography.hazmat.primitives.kdf.hkdf import HKDF

    def text(data: bytes) -> bytes:
        return base64.b64encode(data).rstrip(b"=")

    file_key, salt, nonce = (secrets.token_bytes(16) for _ in range(3))
    cost = {"n": 2**_WORK_FACTOR, "r": 8, "p": 1, "maxmem": 2**26, "dklen": 32}
    wrapping = hashlib.scrypt(phrase.encode(), salt=_VERSION + b"/scrypt" + salt, **cost)
    wrapped = ChaCha20Poly1305(wrapping).encrypt(bytes(12), file_key, None)
    header = b"%b\n-> scrypt %b %d\n%b\n---" % (_VERSION, text(salt), _WORK_FACTOR, text(wrapped))
    mac = hmac.digest(HKDF(SHA256(), 32, None, b"header").derive(file_key), header, "sha256")
    cipher = ChaCha20Poly1305(HKDF(SHA256(), 32, nonce, b"payload").derive(file_key))
    only_block = cipher.encrypt(bytes(11) + b"\x01", f"{secret}\n".encode(), None)
    locked = header + b" " + text(mac) + b"\n" + nonce + only_block
    if unlock_key(locked, phrase) != secret:
        raise Unreadable
    return locked


def unlock_key(locked: bytes, phrase: str) -> str | None:
    """Decrypt a secret key, or give None if the phrase is wrong."""
    # Another work factor could take all the memory.
    if not _HEADER.match(locked):
        raise Unreadable
    try:
        secret: bytes = pyrage.passphrase.decrypt(locked, phrase)
    except pyrage.DecryptError:
        return None
    return secret.decode(errors="replace").strip()


def locking(target: IO[bytes], *publics: str) -> AbstractContextManager[IO[bytes]]:
    """Give a stream that encrypts into `target`, for any one of the keys to open."""
    keys = [pyrage.x25519.Recipient.from_str(public) for public in publics]
    return _through(pyrage.encrypt_io, target, keys)


def unlocking(target: IO[bytes], secret: str) -> AbstractContextManager[IO[bytes]]:
    """Give a stream that decrypts into `target`, which is whole only if the block ends well."""
    try:
        return _through(pyrage.decrypt_io, target, [pyrage.x25519.Identity.from_str(secret)])
    except pyrage.IdentityError:
        raise Unreadable from None


class _Watched:
    """A file that remembers its write error, which pyrage loses or never reports."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self.error: OSError | None = None

    def write(self, data: bytes) -> int:
        try:
            return self._file.write(data)
        except OSError as error:
            self.error = error
            raise

    def flush(self) -> None:
        """Do nothing: the file's owner flushes it."""


@contextmanager
def _through(run: Callable[..., None], target: IO[bytes], keys: list[Any]) -> Iterator[IO[bytes]]:
    """Run pyrage, which pulls from a reader, behind a pipe that can be written to."""
    outlet, inlet = os.pipe()
    watched = _Watched(target)

    def work() -> None:
        with open(outlet, "rb") as source:
            run(source, watched, keys)

    with ThreadPoolExecutor(1) as pool:
        done = pool.submit(work)
        with suppress(BrokenPipeError), open(inlet, "wb") as file:
            yield file
    if watched.error:
        raise watched.error
    if done.exception():
        raise Unreadable from done.exception()
