"""The least that any tool must do with a file: read its bytes, and inflate them if they are packed."""

import sys
import zipfile

from isal import isal_zlib

if __name__ == "__main__":
    if zipfile.is_zipfile(sys.argv[1]):
        vars(zipfile).update(zlib=isal_zlib, crc32=isal_zlib.crc32)
        with zipfile.ZipFile(sys.argv[1]) as archive:
            for name in archive.namelist():
                archive.read(name)
    else:
        with open(sys.argv[1], "rb") as file:
            while file.read(1 << 20):
                pass
