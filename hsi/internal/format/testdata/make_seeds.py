"""Writes the fuzzers' seeds: one small cube, as other software saves it. Its value is 100 row + 10 column + band."""

import struct
from pathlib import Path

import h5py
import numpy as np
import rasterio
import scipy.io
from PIL import Image

FOLDER = Path(__file__).with_name("seeds")
CUBE = np.tensordot([100, 10, 1], np.indices((3, 4, 2)), 1).astype("uint16")


def write_hdf5(name: str, version: str, **options: object) -> None:
    with h5py.File(FOLDER / name, "w", libver=version) as file:
        data = file.create_dataset("group/cube", data=CUBE, **options)
        file["wavelength"] = [400.0, 500.0]
        file["wavelength"].make_scale()
        data.dims[2].attach_scale(file["wavelength"])
        if name == "dense.h5":
            data.attrs.update({f"note {i}": "text" for i in range(9)})
            file.update({f"link {i}": h5py.SoftLink("/group") for i in range(9)})


def write_geotiff(name: str, dtype: str, **options: object) -> None:
    transform = rasterio.Affine(30, 0, 3e5, 0, -30, 5e6)
    with rasterio.open(FOLDER / name, "w", "GTiff", 4, 3, 2, transform=transform, dtype=dtype, **options) as image:
        image.write(CUBE.transpose(2, 0, 1).astype(dtype))
        image.descriptions = ("400 nm", "500 nm")


def main() -> None:
    np.save(FOLDER / "fortran.npy", np.asfortranarray(CUBE.astype(">f2")))
    np.savez(FOLDER / "stored.npz", cube=CUBE, wl=[400, 500])
    np.savez_compressed(FOLDER / "deflated.npz", cube=CUBE)
    scipy.io.savemat(FOLDER / "struct.mat", {"s": {"names": np.array(["a", "b"], object), "cube": CUBE}})
    scipy.io.savemat(FOLDER / "compressed.mat", {"cube": CUBE}, do_compression=True)
    scipy.io.savemat(FOLDER / "v4.mat", {"nRow": 3, "nCol": 4, "Y": CUBE.reshape(12, 2, order="F").T}, format="4")
    write_geotiff("lzw.tif", "int16", compress="lzw", predictor=2, endianness="big", crs="EPSG:32633", nodata=-1)
    write_geotiff("deflate.tif", "float32", compress="deflate", predictor=3, crs="+proj=laea +ellps=GRS80")
    write_geotiff("zstd.tif", "uint8", compress="zstd", tiled=True, blockxsize=16, blockysize=16, bigtiff="yes")
    write_geotiff("packbits.tif", "uint16", compress="packbits", nbits=12, interleave="band", blockysize=2)
    pages = [Image.fromarray(CUBE[:, :, band]) for band in range(2)]
    pages[0].save(FOLDER / "pages.tif", save_all=True, append_images=pages[1:])
    write_hdf5("old.h5", "earliest", chunks=(2, 3, 1), compression="gzip", shuffle=True, fletcher32=True)
    write_hdf5("dense.h5", "latest")
    write_hdf5("fixed.h5", "latest", chunks=(2, 2, 2), compression="lzf")
    write_hdf5("extensible.h5", "latest", chunks=(1, 1, 1), maxshape=(3, None, 2))
    write_hdf5("tree.h5", "latest", chunks=(1, 2, 2), maxshape=(None, None, 2), shuffle=True)
    header = struct.pack("<6shh6xii104x", b"HEAD74", 2, 2, 4, 3)
    (FOLDER / "cube.lan").write_bytes(header + CUBE.transpose(0, 2, 1).tobytes())
    Image.fromarray(CUBE[:, :, 0]).save(FOLDER / "grey.png")
    Image.fromarray(CUBE[:, :, 0].astype("uint8")).convert("P").save(FOLDER / "indexed.png")


if __name__ == "__main__":
    main()
