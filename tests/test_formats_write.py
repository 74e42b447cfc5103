"""What gohsi writes, as GDAL, Spectral Python, SciPy and Pillow read it."""

import contextlib
import resource
import signal
import subprocess

import numpy as np
import pytest
import rasterio.shutil
import rasterio.warp
import scipy.io
import spectral.io.envi
from formats_support import TYPES, gdal_open, gdal_read, gdal_write, pick, random_shape, random_values, seeds
from PIL import Image
from rasterio import Affine

NORTH_UP = Affine(30, 0, 366015, 0, -30, 5807085)


@seeds(10)
def test_cubes(files, seed):
    rng = np.random.default_rng(seed)
    cube = random_values(rng, random_shape(rng, pick(rng, 20, 300), 40), TYPES[seed % 10])
    np.save(files / "in.npy", cube)
    data = "out." + pick(rng, "img", "bsq", "bil", "bip")
    for name in ["out.tif", "out.mat", data]:
        files.run("convert", "in.npy", name)
    np.testing.assert_array_equal(gdal_read(files / "out.tif"), cube, strict=True)
    np.testing.assert_array_equal(scipy.io.loadmat(files / "out.mat")["cube"], cube, strict=True)
    np.testing.assert_array_equal(spectral.io.envi.open(files / "out.hdr", str(files / data)).open_memmap(), cube)
    np.testing.assert_array_equal(gdal_read(files / data), cube)


def test_band_metadata_survives_every_format(files):
    path = gdal_write(files / "in.tif", np.ones((3, 4, 3), "int16"), nodata=-9999)
    with gdal_open(path, "r+") as image:
        image.scales, image.offsets, image.descriptions = (0.5, 1e-4, 2), (0, 1, -3), ("a & <b>", "grün", "c")
        for band in (1, 2, 3):
            image.update_tags(band, wavelength=band * 0.4001, wavelength_units="Micrometers", bbl=int(band != 2))
    for source, target in [("in.tif", "a.hdr"), ("a.img", "b.mat"), ("b.mat", "out.tif")]:
        files.run("convert", source, target)
    header = spectral.io.envi.open(files / "a.hdr")
    assert (header.bands.centers, header.metadata["bbl"]) == ([400.1, 800.2, 1200.3], [1, 0, 1])
    for name in ["a.img", "out.tif"]:
        with gdal_open(files / name) as image:
            assert (image.scales, image.offsets, image.nodata) == ((0.5, 1e-4, 2), (0, 1, -3), -9999)
            assert image.descriptions[0].startswith("a & <b>") and image.descriptions[1].startswith("grün")
            assert image.tags(2)["wavelength"] == "800.2"


def assert_same_place(before, after, top, left):
    with gdal_open(before) as a, gdal_open(after) as b:
        np.testing.assert_allclose(b.transform, a.transform @ Affine.translation(left, top), rtol=1e-12, atol=1e-12)
        assert not a.crs.wkt.endswith('"]]') or b.crs.to_epsg() == a.crs.to_epsg()  # where it has a code of its own
        x, y = a.xy(0, 0)
        lon_lat = [rasterio.warp.transform(image.crs, "EPSG:4326", [x], [y]) for image in (a, b)]
        np.testing.assert_allclose(*lon_lat, rtol=0, atol=1e-8)


@pytest.mark.parametrize(
    ("crs", "transform"),
    [
        ("EPSG:32633", NORTH_UP),
        ("EPSG:32733", NORTH_UP @ Affine.rotation(17)),
        ("EPSG:25832", NORTH_UP @ Affine.scale(1, -1)),
        ("EPSG:4326", Affine(0.001, 0, 13, 0, -0.002, 52)),
        ("EPSG:3035", NORTH_UP),
        ("EPSG:27700", Affine(2, 0, 4e5, 0, -2, 3e5)),
        ("+proj=aea +lat_0=23 +lon_0=-96 +lat_1=29.5 +lat_2=45.5 +datum=NAD83", NORTH_UP),
        ("+proj=tmerc +lon_0=10 +k=0.9 +x_0=7 +ellps=intl", NORTH_UP),
        ("+proj=stere +lat_0=90 +lat_ts=71 +lon_0=-40 +datum=WGS84", NORTH_UP),
        ("+proj=utm +zone=33 +south +ellps=intl +towgs84=-87,-98,-121", NORTH_UP),
        ("+proj=merc +lat_ts=20 +lon_0=4 +datum=WGS84", NORTH_UP),
        ("+proj=merc +k=0.9 +lon_0=4 +datum=WGS84", NORTH_UP),
        ("+proj=eqc +lat_ts=10 +lon_0=3 +datum=WGS84", NORTH_UP),
        ("+proj=sterea +lat_0=52 +lon_0=5 +k=0.99 +ellps=bessel", NORTH_UP),
        ("+proj=lcc +lat_1=33 +lat_2=45 +lon_0=-97 +x_0=1000 +datum=NAD83 +units=ft", NORTH_UP),
    ],
)
def test_gdal_places_a_crop_where_it_was(files, crs, transform):
    cube = np.ones((9, 8, 2), "uint8")
    for name, driver in [("in.tif", "GTiff"), ("in.img", "ENVI")]:
        source = gdal_write(files / name, cube, driver, crs=crs, transform=transform)
        files.run("convert", source, "out.mat", "--crop", "2:7,3:8")
        files.run("convert", "out.mat", "through.tif")
        assert_same_place(source, files / "through.tif", 2, 3)
        for name in ["out.tif", "out.img"]:
            files.run("convert", source, name, "--crop", "2:7,3:8")
            assert_same_place(source, files / name, 2, 3)


@pytest.mark.parametrize("name", ["aea.dat", "rotation.img", "uint16_envi_bigendian.dat", "envi_rgbsmall_bil.img"])
def test_real_envi_headers_keep_their_place(files, testdata, name):
    for out in ["out.tif", "out.img"][: 1 if name == "rotation.img" else 2]:  # GDAL opens no file of one byte
        files.run("convert", testdata / "formats/envi" / name, out)
        assert_same_place(testdata / "formats/envi" / name, files / out, 0, 0)


def test_a_sheared_grid_is_kept_or_said_to_be_lost(files):
    gdal_write(files / "in.tif", np.ones((3, 3, 1), "uint8"), crs="EPSG:32633", transform=NORTH_UP @ Affine.shear(9))
    files.run("convert", "in.tif", "out.tif")
    assert_same_place(files / "in.tif", files / "out.tif", 0, 0)
    assert "georeferencing is left out" in files.run("convert", "in.tif", "out.hdr").stderr


@pytest.mark.parametrize("crs", ["+proj=cass +lon_0=4 +datum=WGS84", "+proj=tmerc +pm=paris +ellps=intl"])
def test_a_system_that_cannot_be_carried_is_said_to_be_lost(files, crs):
    gdal_write(files / "in.tif", np.ones((3, 3, 1), "uint8"), crs=crs, transform=NORTH_UP)
    assert not files.run("convert", "in.tif", "out.tif").stderr
    assert_same_place(files / "in.tif", files / "out.tif", 0, 0)
    for name in ["out.hdr", "out.mat", "out.png"]:
        assert "a GeoTIFF keeps it" in files.run("convert", "in.tif", name).stderr


def test_the_old_images_mask_and_overviews_go_with_it(files):
    path = gdal_write(files / "out.tif", np.ones((8, 8, 1), "uint8"))
    with rasterio.Env(GDAL_TIFF_INTERNAL_MASK=False, TIFF_USE_OVR=True), gdal_open(path, "r+") as image:
        image.build_overviews([2])
        image.write_mask(False)
    assert (files / "out.tif.ovr").exists() and (files / "out.tif.msk").exists()
    np.save(files / "in.npy", np.full((8, 8), 2, "uint8"))
    files.run("convert", "in.npy", path)
    with gdal_open(path) as image:
        assert image.read(1, out_shape=(4, 4), masked=True).tolist() == [[2] * 4] * 4


@pytest.mark.parametrize(("cube", "out"), [("a.hdr", "a.img"), ("a.img", "a.hdr")])
def test_a_map_does_not_replace_its_cube_under_the_other_name(files, cube, out):
    np.save(files / "a.npy", np.random.default_rng(0).random((4, 4, 3)))
    (files / "a.csv").write_text("row,col,class\n0,0,1\n3,3,2\n")
    files.run("convert", "a.npy", "a.hdr")
    assert "would replace" in files.run("classify", cube, "--train", "a.csv", "--out", out, status=2).stderr
    files.run("classify", "a.npy", "--train", "a.csv", "--out", out)


@pytest.mark.parametrize("data", ["a", "a.rfl", "a.BIN", "a.anything", "a.img.gz"])
def test_a_map_does_not_replace_the_header_of_data_under_any_name(files, data):
    np.save(files / "a.npy", np.random.default_rng(0).random((4, 4, 3)))
    (files / "a.csv").write_text("row,col,class\n0,0,1\n3,3,2\n")
    files.run("convert", "a.npy", "a.hdr")
    (files / "a.img").rename(files / data)
    header = (files / "a.hdr").read_bytes()
    assert "would replace" in files.run("classify", data, "--train", "a.csv", "--out", "a.hdr", status=2).stderr
    assert (files / "a.hdr").read_bytes() == header


def test_a_map_may_share_a_stem_with_a_cube_of_another_format(files):
    np.savez(files / "a.npz", cube=np.random.default_rng(0).random((4, 4, 3)))
    (files / "a.csv").write_text("row,col,class\n0,0,1\n3,3,2\n")
    for _ in range(2):
        files.run("classify", "a.npz#cube", "--train", "a.csv", "--out", "a.hdr")
    assert gdal_open(files / "a.img").count == 1


def test_pixel_centres_and_sidecars(files):
    with gdal_open(gdal_write(files / "point.tif", np.ones((3, 3, 1), "uint8")), "r+") as image:
        image.update_tags(AREA_OR_POINT="Point")
        image.crs, image.transform = "EPSG:32633", NORTH_UP
    gdal_write(files / "world.tif", np.ones((3, 3, 1), "uint8"), transform=NORTH_UP, profile="baseline", tfw="yes")
    (files / "world.tif.aux.xml").unlink(missing_ok=True)
    gdal_write(files / "moved.tif", np.ones((3, 3, 1), "uint8"), transform=Affine.scale(5, -5))
    numbers = ", ".join(map(str, NORTH_UP.to_gdal()))
    (files / "moved.tif.aux.xml").write_text(f"<PAMDataset><GeoTransform>{numbers}</GeoTransform></PAMDataset>")
    for name in ["point.tif", "world.tif", "moved.tif"]:
        files.run("convert", name, "out.tif")
        with gdal_open(files / name) as before, gdal_open(files / "out.tif") as after:
            assert after.transform == before.transform == NORTH_UP


def test_an_enmap_map_lies_on_its_tile(files, testdata):
    tile = testdata / "scenes/enmap_potsdam/enmap_potsdam_tile_128_96.tif"
    labels = tile.with_stem(tile.stem + "_labels")
    for name in ["map.tif", "map.img", "map.png"]:
        files.run("classify", tile, "--train", labels, "--out", name, "--scores", "scores.tif")
    with gdal_open(tile) as cube:
        for name in ["map.tif", "map.img", "map.png", "scores.tif"]:
            with gdal_open(files / name) as result:
                assert (result.crs, result.transform, result.shape) == (cube.crs, cube.transform, cube.shape), name
    assert gdal_read(files / "map.tif").all()


@pytest.mark.parametrize("classes", [[2, 5], [7, 300], [-3, 70_000]])
def test_maps_keep_numbers_names_and_colours(files, classes):
    low, high = classes
    np.save(files / "cube.npy", np.ones((2, 3, 2)))
    (files / "in.csv").write_text(f"row,col,class,name\n0,1,{low},Wald & <Öl>\n1,2,{high},=1+1\n", encoding="utf-8")
    want = [[0, low, 0], [0, 0, high]]
    for name in ["map.tif", "map.hdr", "map.mat", "map.png", "map.csv"]:
        files.run("convert", "in.csv", name, "--like", "cube.npy")
        assert files.info(name).endswith(f"{low} 1 Wald & <Öl> {high} 1 =1+1"), name
    assert gdal_read(files / "map.tif")[:, :, 0].tolist() == gdal_read(files / "map.img")[:, :, 0].tolist() == want
    assert "'=1+1" in (files / "map.csv").read_text(encoding="utf-8")
    matlab = scipy.io.loadmat(files / "map.mat", simplify_cells=True)
    assert (matlab["labels"].tolist(), list(matlab["class_names"])) == (want, ["Wald & <Öl>", "=1+1"])
    if low < 0:
        return
    header = spectral.io.envi.read_envi_header(files / "map.hdr")
    assert (header["file type"], header["class names"][high]) == ("ENVI Classification", "=1+1")
    shown = Image.open(files / "map.png").convert("RGBA").getpixel((2, 1))
    for name in ["map.tif", "map.img"]:
        with gdal_open(files / name) as image:
            assert image.colormap(1)[high] == shown
    rasterio.shutil.copy(files / "map.tif", files / "map.vrt", driver="VRT")
    assert "<Category>=1+1</Category>" in (files / "map.vrt").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", ["out.npy", "out.mat", "out.tif", "out.hdr"])
def test_a_full_disk_leaves_the_old_files_whole(files, name):
    def fill_disk():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))

    np.save(files / "small.npy", np.ones((2, 2, 2)))
    np.save(files / "large.npy", np.ones((50, 50, 9)))
    files.run("convert", "small.npy", name)
    before = {path.name: path.read_bytes() for path in files.folder.iterdir()}
    assert "cannot write out." in files.run("convert", "large.npy", name, status=1, preexec_fn=fill_disk).stderr
    assert {path.name: path.read_bytes() for path in files.folder.iterdir()} == before


@pytest.mark.parametrize("name", ["out.tif", "out.hdr"])
def test_a_kill_leaves_the_old_image_or_the_new(files, name):
    old, new = np.ones((2, 2, 2), "uint8"), np.zeros((400, 400, 400), "uint8")
    np.save(files / "old.npy", old)
    np.save(files / "new.npy", new)
    files.run("convert", "old.npy", name)
    with subprocess.Popen([files.binary, "convert", "new.npy", name], cwd=files.folder) as writer:
        while writer.poll() is None and not has_a_draft(files.folder):
            pass
        writer.kill()
    got = files.read(name)
    assert np.array_equal(got, old) or np.array_equal(got, new)


def has_a_draft(folder):
    with contextlib.suppress(FileNotFoundError):
        return any(path.stat().st_size for path in folder.glob(".gohsi-*"))
