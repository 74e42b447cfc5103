"""Files that NumPy, SciPy, Spectral Python, GDAL and Pillow write, in random combinations of their options."""

import functools
import gzip
import json
import os
import resource
import struct
import sys

import numpy as np
import pytest
import rasterio.shutil
import scipy.io
import spectral.io.envi
import tifffile
from formats_support import TYPES, gdal_open, gdal_read, gdal_write, pick, random_shape, random_values, seeds
from PIL import Image


def test_real_files_give_what_their_own_libraries_read(files, testdata):
    for case in json.loads((testdata / "expected.json").read_text()):
        cube = files.read(testdata / case["path"]).astype(float)
        row, col, band = np.indices(cube.shape)
        checksum = (np.where(np.abs(cube) < 1e30, cube, 0) * (1 + (7 * row + 3 * col + band) % 11)).sum()
        assert (list(cube.shape), checksum) == (case["shape"], pytest.approx(case["checksum"], 1e-6)), case["path"]


@seeds(12)
def test_numpy(files, seed):
    rng = np.random.default_rng(seed)
    dtype = np.dtype(pick(rng, *TYPES, "float16", "bool")).newbyteorder(pick(rng, "<", ">"))
    cube = random_values(rng, random_shape(rng, pick(rng, 20, 300)), dtype)
    axis = pick(rng, 0, 1, 2)
    stored = np.asarray(np.moveaxis(cube, 2, axis), order=pick(rng, "C", "F"))
    with open(files / "a.bin", "wb") as out:
        if seed % 3 == 0:
            np.lib.format.write_array(out, stored, version=(pick(rng, 1, 2, 3), 0))
        else:
            pick(rng, np.savez, np.savez_compressed)(out, gt=cube[:, :, 0], x=stored, note="text")
    files.check(rng, "a.bin", cube, "--band-axis", axis)


@seeds(12)
def test_matlab(files, seed):
    rng = np.random.default_rng(seed)
    cube = random_values(rng, random_shape(rng, pick(rng, 20, 300)), pick(rng, *TYPES, "bool"))
    rows, cols, bands = cube.shape
    pixels = cube.reshape(rows * cols, bands, order="F")
    cells = np.empty(2, object)
    cells[:] = ["name", cube]
    content = [
        {"note": "text", "cube": cube, "gt": cube[:, :, 0], "wl": np.arange(bands) + 400.0},
        {"s": {"first": np.eye(3), "inner": {"cube": cube, "empty": []}, "last": "é"}},
        {"Y": pick(rng, pixels, pixels.T), "nRow": rows, "nCol": float(cols), "M": np.ones((bands, 1))},
        {"c": cells},
    ][seed % 4]
    scipy.io.savemat(files / "a.mat", content, do_compression=rng.random() < 0.5)
    files.check(rng, "a.mat", cube)


def test_matlab_v4(files):
    rng = np.random.default_rng(0)
    image = random_values(rng, (7, 5), "int16")
    scipy.io.savemat(files / "a.mat", {"note": "text", "z": np.ones(3) * 1j, "x": image}, format="4")
    files.check(rng, "a.mat", image[:, :, None])


def test_matlab_lists_its_candidates_and_takes_a_name(files):
    scipy.io.savemat(files / "a#1.mat", {"x": np.ones((2, 3, 4)), "s": {"y": np.zeros((2, 3, 5))}})
    assert "x (2 × 3 × 4 float64), s.y (2 × 3 × 5 float64); name one" in files.refusal("a#1.mat")
    for name in ["s.y", "s/y", "y"]:
        assert files.read(f"a#1.mat#{name}").shape == (2, 3, 5)
    assert 'no array named "z"; it holds x' in files.refusal("a#1.mat#z")


def test_a_list_of_pixels_among_others(files):
    cube = np.arange(60.0).reshape(3, 4, 5)
    content = {"Y": cube.reshape(12, 5, order="F").T, "A": np.ones((2, 12)), "nRow": 3, "nCol": 4}
    scipy.io.savemat(files / "a.mat", content)
    assert "2 arrays could be the cube" in files.refusal("a.mat")
    np.testing.assert_array_equal(files.read("a.mat#Y", "--band-axis", 0), cube)
    scipy.io.savemat(files / "a.mat", content | {"nBand": 5})
    np.testing.assert_array_equal(files.read("a.mat"), cube)
    scipy.io.savemat(files / "a.mat", {"Y": content["Y"], "nRow": 3, "nCol": 5})
    assert "does not fit the 3 rows and 5 columns" in files.run("convert", "a.mat", "b.npy").stderr


def test_a_cube_that_cannot_be_read_is_not_passed_over(files):
    scipy.io.savemat(files / "a.mat", {"cube": np.ones((2, 3, 4)) * 1j, "gt": np.ones((2, 3))})
    assert '"cube" is complex' in files.refusal("a.mat")


@seeds(14)
def test_envi(files, seed):
    rng = np.random.default_rng(seed)
    dtype = pick(rng, *(name for name in TYPES if name != "int8"))
    cube = random_values(rng, random_shape(rng, pick(rng, 20, 300)), dtype)
    header, data = files / "a.hdr", files / "a.img"
    spectral.io.envi.save_image(str(header), cube, interleave=pick(rng, "bsq", "bil", "bip"), byteorder=seed % 2)
    offset, name = pick(rng, 0, 13), pick(rng, "a", "a.img", "a.dat", "A.RAW", "a.bil", "a.v2")
    text, values = header.read_text().replace("offset = 0", f"offset = {offset}"), bytes(offset) + data.read_bytes()
    if rng.random() < 0.3:
        text, values = text + pick(rng, "", "file compression = 1\n"), gzip.compress(values, 1)
        name += pick(rng, "", ".gz")
    header.unlink(), data.unlink()
    header = files / pick(rng, "a.hdr", "A.HDR", name + ".hdr")
    header.write_text(text)
    (files / name).write_bytes(values)
    files.check(rng, pick(rng, header, name), cube)


@seeds(30)
def test_geotiff(files, seed):
    rng = np.random.default_rng(seed)
    rows, cols, bands = random_shape(rng, pick(rng, 40, 150))
    cube = random_values(rng, (rows, cols, pick(rng, 1, bands, 40)), pick(rng, *TYPES))
    options = {
        "compress": ["none", "lzw", "deflate", "zstd", "packbits"][seed % 5],
        "interleave": pick(rng, "pixel", "band"),
        "bigtiff": pick(rng, "yes", "no"),
        "endianness": pick(rng, "little", "big"),
        "predictor": pick(rng, 1, 2, 3 if cube.dtype.kind == "f" else 2),
        **pick(rng, {}, {"blockysize": pick(rng, 1, 7, rows)}, {"tiled": True, "blockxsize": 16, "blockysize": 32}),
    }
    if rng.random() < 0.25:
        cube[: rows * 2 // 3, :, pick(rng, slice(None), slice(0, 1))] = 7
        options |= {"sparse_ok": True, "nodata": 7}
    elif rng.random() < 0.3 and (bits := {"uint8": 3, "uint16": 12, "uint32": 19}.get(cube.dtype.name)):
        cube %= 1 << bits
        options |= {"nbits": bits, "predictor": 1}
    elif rng.random() < 0.3 and cube.dtype == "float32":
        cube = cube.astype("float16").astype("float32")
        options |= {"nbits": 16}
    path = gdal_write(files / "a.tif", cube, **options)
    if seed % 4 == 0 and "nbits" not in options:
        with gdal_open(path, "r+") as image:
            image.build_overviews([2])
    files.check(rng, path, gdal_read(path))


@pytest.mark.parametrize("compression", ["raw", "tiff_lzw", "packbits"])
def test_tiff_pages_are_bands(files, compression):
    rng = np.random.default_rng(0)
    cube = rng.integers(0, 65535, (30, 20, 6), "uint16")
    pages = [Image.fromarray(cube[:, :, band]) for band in range(6)]
    pages[0].save(files / "a.tif", save_all=True, append_images=pages[1:], compression=compression)
    files.check(rng, "a.tif", cube)
    np.testing.assert_array_equal(files.read("a.tif", "--band-axis", 2), cube.transpose(2, 0, 1))


@pytest.mark.parametrize("options", [{}, {"imagej": True, "byteorder": ">"}], ids=["tifffile", "ImageJ"])
def test_a_stack_that_lists_only_its_first_page(files, options):
    rng = np.random.default_rng(0)
    cube = random_values(rng, (9, 7, 5), "uint16")
    tifffile.imwrite(files / "a.tif", cube.transpose(2, 0, 1), truncate=True, **options)
    files.check(rng, "a.tif", cube)
    os.truncate(files / "a.tif", (files / "a.tif").stat().st_size - 50)
    assert "cut short" in files.refusal("a.tif")


@pytest.mark.parametrize(("driver", "name"), [("EHdr", "a.bil"), ("VRT", "a.vrt"), ("ERS", "a.ers"), ("HFA", "a.img")])
def test_other_formats_of_gdal_get_a_way_out(files, driver, name):
    rasterio.shutil.copy(gdal_write(files / "in.tif", np.ones((3, 4, 2), "uint8")), files / name, driver=driver)
    assert "with gdal_translate to a GeoTIFF" in files.refusal(name)


@pytest.mark.skipif(sys.platform != "linux", reason="it needs sparse files, and a limit on memory that is enforced")
@pytest.mark.parametrize("interleave", ["bsq", "bil", "bip"])
def test_a_window_of_20_gb_takes_little_memory(files, interleave):
    header = {"lines": 40_000, "samples": 1250, "bands": 200, "data type": 2, "interleave": interleave}
    line = spectral.io.envi.create_image(str(files / "a.hdr"), header).open_memmap(writable=True)
    window = line[30_000:30_003, 600:604] = random_values(np.random.default_rng(0), (3, 4, 200), "int16")
    limit = functools.partial(resource.setrlimit, resource.RLIMIT_DATA, (512 << 20, 512 << 20))
    files.run("convert", "a.hdr", "b.npy", "--crop", "30000:30003,600:604", preexec_fn=limit)
    np.testing.assert_array_equal(np.load(files / "b.npy"), window)
    (files / "a.img").unlink()


def test_an_envi_header_gives_a_tiff_its_wavelengths(files):
    gdal_write(files / "a.tif", np.ones((3, 4, 2), "uint8"), compress="lzw")
    header = "ENVI\nsamples=4\nlines=3\nbands=2\ndata type=1\nwavelength={400, 500}\nfile type = "
    (files / "a.hdr").write_text(header + "TIFF")
    assert files.info("a.tif").endswith("400 to 500 nm") and files.info("a.hdr").endswith("400 to 500 nm")
    (files / "a.hdr").write_text(header + "ENVI Standard")
    assert "Wavelengths" not in files.info("a.tif")


@pytest.mark.parametrize("kind", ["alpha", "mask", "mask beside"])
def test_masked_pixels_of_a_geotiff_get_class_0(files, kind):
    rng = np.random.default_rng(0)
    cube, valid = rng.integers(1, 255, (8, 9, 3), "uint8"), np.full((8, 9), 255, "uint8")
    valid[:2, :3] = 0
    if kind == "alpha":
        gdal_write(files / "a.tif", np.dstack([cube, valid]), photometric="rgb", alpha="yes")
    else:
        gdal_write(files / "a.tif", cube)
        with rasterio.Env(GDAL_TIFF_INTERNAL_MASK=kind == "mask"), gdal_open(files / "a.tif", "r+") as image:
            image.write_mask(valid)
    (files / "train.csv").write_text("row,col,class\n7,0,1\n7,8,2\n")
    files.run("classify", "a.tif", "--train", "train.csv", "--out", "map.npy")
    np.testing.assert_array_equal(np.load(files / "map.npy") > 0, valid > 0)


@pytest.mark.parametrize(("order", "dtype"), [("<", "uint8"), ("<", "int16"), (">", "uint8"), (">", "int16")])
def test_erdas(files, order, dtype):
    rng = np.random.default_rng(0)
    cube = random_values(rng, (9, 7, 3), dtype)
    header = struct.pack(order + "6shh6xii88x4f", b"HEAD74", 2 * (dtype == "int16"), 3, 7, 9, 105, 195, 10, 10)
    stored = cube.transpose(0, 2, 1).astype(cube.dtype.newbyteorder(order))
    (files / "a.lan").write_bytes(header + stored.tobytes())
    files.check(rng, "a.lan", cube)
    assert "first corner at 100, 200; pixels of 10 × 10" in files.info("a.lan")
