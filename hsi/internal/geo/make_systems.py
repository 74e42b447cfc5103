"""Writes systems.tsv.gz: each two-dimensional system of the EPSG dataset, as its code and its ESRI WKT.

The EPSG Geodetic Parameter Dataset is published by IOGP (https://epsg.org), and read here from PROJ through rasterio.
"""

import gzip
from pathlib import Path

import rasterio
from rasterio.crs import CRS
from rasterio.errors import CRSError

USER_DEFINED = 32767  # a GeoTIFF holds only codes below it


def describe(code: int) -> str:
    try:
        wkt = str(CRS.from_epsg(code).to_wkt(version="WKT1_ESRI"))
    except CRSError:
        return ""
    is_flat = wkt.startswith(("PROJCS", "GEOGCS")) and "VERTCS" not in wkt and "LINUNIT" not in wkt
    return f"{code}\t{wkt}\n" if is_flat else ""


if __name__ == "__main__":
    with rasterio.Env(OSR_USE_NON_DEPRECATED="NO"):
        table = "".join(describe(code) for code in range(2000, USER_DEFINED))
    Path(__file__).with_name("systems.tsv.gz").write_bytes(gzip.compress(table.encode(), mtime=0))
