"""Label maps as Pillow saves them, and points as GDAL places them."""

import numpy as np
import pytest
import rasterio.warp
from formats_support import gdal_open, gdal_write
from PIL import Image

MAP = np.array([[0, 1, 1, 3], [2, 2, 0, 3], [1, 0, 3, 3]], "uint8")
COLOURS = np.array([[0, 0, 0], [0, 0, 255], [0, 200, 0], [255, 0, 0]], "uint8")


def as_labels(files, name, *flags):
    files.run("convert", name, "labels.png", *flags)
    return np.asarray(Image.open(files / "labels.png"))


@pytest.mark.parametrize("kind", ["indexed", "two bits", "grey", "16 bits", "RGB", "on white", "RGBA", "grey RGB"])
def test_pictures(files, kind):
    indexed = Image.fromarray(MAP)
    indexed.putpalette(COLOURS.tobytes())
    picture = {
        "grey": MAP,
        "16 bits": MAP.astype("uint16"),
        "RGB": COLOURS[MAP],
        "on white": np.where(MAP[:, :, None] == 0, np.uint8(255), COLOURS[MAP]),
        "RGBA": np.dstack([COLOURS[MAP] | (MAP[:, :, None] == 0), np.uint8(255) * (MAP > 0)]),
        "grey RGB": np.dstack([MAP] * 3),
    }.get(kind)
    (indexed if picture is None else Image.fromarray(picture)).save(
        files / "a.png", bits=2 if kind == "two bits" else 8
    )
    np.testing.assert_array_equal(as_labels(files, "a.png"), MAP)
    if kind in ("indexed", "RGB"):
        shown = np.asarray(Image.open(files / "labels.png").convert("RGB"))
        np.testing.assert_array_equal(shown[MAP > 0], COLOURS[MAP[MAP > 0]])


def test_one_bit_and_too_many_colours(files):
    Image.fromarray(MAP > 1).save(files / "a.png")
    np.testing.assert_array_equal(as_labels(files, "a.png"), MAP > 1)
    Image.fromarray(np.random.default_rng(0).integers(0, 255, (30, 30, 3), "uint8")).save(files / "a.png")
    assert "more than 256 colours" in files.run("convert", "a.png", "b.png", status=1).stderr


def test_a_background_that_is_not_index_0_gets_a_notice(files):
    picture = Image.fromarray(MAP)
    picture.putpalette(COLOURS[::-1].tobytes())
    picture.save(files / "a.png")
    assert "black is number 3 in the palette" in files.run("convert", "a.png", "b.png").stderr


def test_a_white_background_that_is_not_index_0_gets_a_notice(files):
    for classes, noticed in ((np.maximum(MAP, 3 * (MAP != 1)), True), (MAP, False)):
        picture = Image.fromarray(classes.astype("uint8"))
        picture.putpalette(bytes([9, 9, 9, 0, 0, 255, 0, 200, 0, 255, 255, 255]))
        picture.save(files / "a.png")
        assert ("white is number 3" in files.run("convert", "a.png", "b.png").stderr) == noticed


def test_a_crop_of_a_picture_has_the_numbers_of_the_whole(files):
    Image.fromarray(COLOURS[MAP]).save(files / "a.png")
    np.testing.assert_array_equal(as_labels(files, "a.png", "--crop", "1:3,2:4"), MAP[1:, 2:])


@pytest.mark.parametrize(("nodata", "noticed"), [(255, True), (0, False), (None, False)])
def test_class_0_beside_another_no_data_value_gets_a_notice(files, nodata, noticed):
    gdal_write(files / "a.tif", MAP[:, :, None], nodata=nodata)
    assert ("so 3 more have none" in files.run("convert", "a.tif", "b.png").stderr) == noticed


def test_a_map_takes_the_place_of_its_cube(files):
    transform = rasterio.Affine(30, 0, 3e5, 0, -30, 5e6)
    gdal_write(files / "cube.tif", np.dstack([MAP] * 2), crs="EPSG:32633", transform=transform)
    np.save(files / "a.npy", MAP)
    files.run("convert", "a.npy", "a.tif", "--like", "cube.tif")
    with gdal_open(files / "a.tif") as image:
        assert (image.transform, image.crs.to_epsg()) == (transform, 32633)
    np.save(files / "a.npy", MAP.T)
    assert "transposed" in files.refusal("a.npy", "--like", "cube.tif")


def test_our_own_map_survives_being_saved_in_colour(files):
    np.save(files / "a.npy", MAP * 5)
    files.run("convert", "a.npy", "a.png")
    Image.open(files / "a.png").convert("RGB").save(files / "b.png")
    np.testing.assert_array_equal(as_labels(files, "b.png"), MAP * 5)


@pytest.mark.parametrize("epsg", [32633, 32719])
@pytest.mark.parametrize("header", ["x;y", "Longitude;Latitude"])
def test_points_on_the_map(files, epsg, header):
    transform = rasterio.Affine(0.02, 0, 266015, 0, -0.02, 5807085) @ rasterio.Affine.rotation(20)
    cube = gdal_write(files / "cube.tif", np.dstack([MAP] * 2), crs=f"EPSG:{epsg}", transform=transform)
    with gdal_open(cube) as image:
        xs, ys = rasterio.transform.xy(transform, *np.nonzero(MAP))
        if header != "x;y":
            xs, ys = rasterio.warp.transform(image.crs, "EPSG:4326", xs, ys)
    rows = [f"{x};{y};{label}".replace(".", ",") for x, y, label in zip(xs, ys, MAP[MAP > 0], strict=True)]
    (files / "a.csv").write_text("\r\n".join(["Field work, 2024;;", ";;", header + ";Class", *rows]), encoding="utf-16")
    np.testing.assert_array_equal(as_labels(files, "a.csv", "--like", cube), MAP)
    np.testing.assert_array_equal(as_labels(files, "a.csv", "--like", cube, "--crop", "1:3,1:4"), MAP[1:, 1:])
