"""Files that h5py writes, in the old and the new format, and in the manner of MATLAB and NetCDF."""

import h5py
import netCDF4
import numpy as np
import pytest
import rasterio.shutil
from formats_support import TYPES, gdal_open, gdal_write, pick, random_shape, random_values, seeds

VERSIONS = ["earliest", "v108", "v110", "latest"]


def create(path, version, **options):
    return h5py.File(path, "w", libver=(version, "latest"), **options)


@seeds(32)
def test_layouts_and_filters(files, seed):
    rng = np.random.default_rng(seed)
    dtype = np.dtype(pick(rng, *TYPES, "float16", "bool")).newbyteorder(pick(rng, "<", ">"))
    cube, axis = random_values(rng, random_shape(rng, 40), dtype), pick(rng, 0, 1, 2)
    stored, options = np.moveaxis(cube, 2, axis), {}
    if seed % 16 >= 4:
        options = {
            "chunks": pick(rng, stored.shape, *[tuple(int(rng.integers(1, n + 1)) for n in stored.shape)] * 3),
            "maxshape": pick(rng, None, tuple(pick(rng, None, n, n, n + 9) for n in stored.shape)),
            "compression": pick(rng, None, "gzip", "gzip", "lzf"),
            "shuffle": rng.random() < 0.5,
            "fletcher32": rng.random() < 0.5,
        }
    block = pick(rng, 0, 0, 512, 2048)
    with create(files / "a.h5", VERSIONS[seed % 4], userblock_size=block, track_order=rng.random() < 0.3) as out:
        data = out.create_dataset("group/cube", stored.shape, dtype, fillvalue=dtype.type(1), **options)
        written = slice(pick(rng, 0, 0, len(stored) // 2, len(stored)), None)
        data[written] = stored[written]
        data.dims[axis].label = "band"
        cube = np.moveaxis(data[()], axis, 2)
    files.check(rng, "a.h5", cube)


@pytest.mark.parametrize(
    ("version", "shape", "maxshape"),
    [
        ("earliest", (70, 70), None),  # a version 1 B-tree, three deep
        ("latest", (70, 70), None),  # a fixed array, in pages
        ("latest", (70, 70), (90, None)),  # an extensible array, with blocks of blocks
        ("latest", (5, 60_000), (5, None)),  # and with pages
        ("latest", (130, 130), (None, None)),  # a version 2 B-tree, three deep
    ],
)
@pytest.mark.parametrize("filtered", [False, True])
def test_large_indexes_of_chunks(files, version, shape, maxshape, filtered):
    rng = np.random.default_rng(0)
    image = np.full(shape, 9, "int16")
    with create(files / "a.h5", version) as out:
        data = out.create_dataset("x", shape, "int16", chunks=(1, 1), maxshape=maxshape, shuffle=filtered, fillvalue=9)
        for part in (
            [np.s_[:2], np.s_[40:]] if shape[0] > 5 else [np.s_[:, :50], np.s_[:, 30_000:30_300], np.s_[:, -9:]]
        ):
            data[part] = image[part] = rng.integers(10, 30_000, image[part].shape)
    files.check(rng, "a.h5", image[:, :, None])


@pytest.mark.parametrize("version", ["earliest", "latest"])
@pytest.mark.parametrize("layout", ["compact", "allocated early", "checksum first"])
def test_layouts_of_the_low_level_interface(files, version, layout):
    rng = np.random.default_rng(0)
    image, plan = rng.normal(size=(11, 7)), h5py.h5p.create(h5py.h5p.DATASET_CREATE)
    if layout == "compact":
        plan.set_layout(h5py.h5d.COMPACT)
    else:
        plan.set_chunk((4, 3))
        plan.set_alloc_time(h5py.h5d.ALLOC_TIME_EARLY)
    if layout == "checksum first":  # as NetCDF orders them
        plan.set_fletcher32(), plan.set_shuffle(), plan.set_deflate(1)
    with create(files / "a.h5", version) as out:
        out["type"] = image.dtype
        h5py.h5d.create(out.id, b"x", out["type"].id, h5py.h5s.create_simple(image.shape), plan)
        out["x"][()] = image
    files.check(rng, "a.h5", image[:, :, None])


@pytest.mark.parametrize("version", ["earliest", "latest"])
def test_many_links_and_attributes(files, version):
    cube = np.random.default_rng(0).normal(size=(700, 3, 4))
    with create(files / "a.h5", version) as out:
        for i in range(2500):
            out[f"many/{i:04}{'x' * 250}"] = h5py.SoftLink("/data")
        for i in range(300):
            out[f"scalars/{i}"] = i
        out["data"] = cube
        out["data"].attrs.update({f"note {i}": "text" * (i % 50) for i in range(400)})
        out["data"].attrs.update({"wavelength": np.linspace(0.4, 2.5, 700), "wavelength_units": "um", "_FillValue": -1})
    assert "3 × 4 × 700 (rows × columns × bands)" in (info := files.info("a.h5#data"))
    assert "Wavelengths 400 to 2500 nm No-data -1" in info
    for i in [0, 1234, 2499]:
        np.testing.assert_array_equal(files.read(f"a.h5#/many/{i:04}{'x' * 250}"), cube.transpose(1, 2, 0))
    assert files.read("a.h5#scalars/299").item() == 299


def test_the_band_axis_is_asked_for(files):
    cube = np.arange(60).reshape(3, 4, 5)
    with h5py.File(files / "a.h5", "w") as out:
        out["x"] = cube
    assert "does not say which is the band axis; give it with hsi.BandAxis" in files.refusal("a.h5")
    assert "x 3 × 4 × 5 int64" in files.info("a.h5")
    np.testing.assert_array_equal(files.read("a.h5", "--band-axis", 1), cube.transpose(0, 2, 1))
    with h5py.File(files / "a.h5", "a") as out:
        out["gt"] = np.ones((4, 5))
    np.testing.assert_array_equal(files.read("a.h5"), cube.transpose(1, 2, 0))


def test_only_a_square_image_is_guessed(files):
    with h5py.File(files / "a.h5", "w") as out:
        out["square"], out["middle"] = np.ones((5, 3, 3)), np.ones((3, 5, 3))
    assert "a square image of 5 bands" in files.run("convert", "a.h5#square", "b.npy").stderr
    assert "does not say which is the band axis" in files.refusal("a.h5#middle")


@pytest.mark.parametrize("holder", ["/", "site"])
@pytest.mark.parametrize("attributes", [{"Wavelengths": [4, 5, 6, 7], "wavelength_units": "nm"}, {"interleave": "BIL"}])
def test_a_group_describes_the_cube_in_it(files, holder, attributes):
    with h5py.File(files / "a.h5", "w") as out:
        out["site/x"] = np.ones((3, 4, 5))
        out[holder].attrs.update(attributes)
    assert "3 × 5 × 4 (rows" in (info := files.info("a.h5"))
    assert ("4 to 7 nm" in info) == ("Wavelengths" in attributes)


@pytest.mark.parametrize("attributes", [{"Dimension_Labels": "Line, Sample, Wavelength"}, {}])
def test_neons_interleave_is_not_its_layout(files, attributes):
    cube = np.arange(60, dtype="int16").reshape(3, 4, 5)
    with h5py.File(files / "a.h5", "w") as out:
        values = out.create_dataset("SJER/Reflectance/Reflectance_Data", data=cube)
        values.attrs.update(attributes | {"Interleave": "BSQ"})
        out["SJER/Reflectance/Metadata/Spectral_Data/Wavelength"] = np.linspace(400, 800, 5)
    np.testing.assert_array_equal(files.read("a.h5"), cube)
    assert ("taken as the band axis" in files.run("convert", "a.h5", "b.npy").stderr) == (not attributes)


def test_a_link_to_another_file_is_named(files):
    with h5py.File(files / "a.h5", "w") as out:
        out["x"] = h5py.ExternalLink("b.h5", "/cube")
    assert 'a link to "/cube" in the file "b.h5"' in files.refusal("a.h5")


def write_netcdf(path, values, axes, model="NETCDF4", coordinates=(), attributes=None, **options):
    with netCDF4.Dataset(path, "w", format=model) as out:
        for axis, side in zip(axes, values.shape, strict=True):
            out.createDimension(axis, side)
            if axis in coordinates:
                out.createVariable(axis, "f8", axis)[:] = np.arange(side)
        variable = out.createVariable("v", values.dtype, axes, **options)
        variable[:] = values
        variable.setncatts(attributes or {})


@seeds(6)
def test_netcdf(files, seed):
    rng = np.random.default_rng(seed)
    cube, axis = random_values(rng, random_shape(rng), pick(rng, "int16", "float32", "float64")), seed % 3
    axes = pick(rng, ["y", "x"], ["downtrack", "crosstrack"])
    axes.insert(axis, pick(rng, "bands", "wavelength", "n"))
    options = {"zlib": rng.random() < 0.7, "fletcher32": rng.random() < 0.3}
    write_netcdf(files / "a.nc", np.moveaxis(cube, 2, axis), axes, pick(rng, "NETCDF4", "NETCDF4_CLASSIC"), **options)
    files.check(rng, "a.nc", cube)


@pytest.mark.parametrize(
    ("axes", "coordinates", "turned"), [("xy", "", False), ("xy", "xy", True), ("yx", "xy", False)]
)
def test_columns_that_are_stored_first(files, axes, coordinates, turned):
    image = np.arange(6.0).reshape(2, 3)
    write_netcdf(files / "a.nc", image, tuple(axes), coordinates=coordinates)
    assert ("the other way round" in files.run("convert", "a.nc", "b.npy").stderr) == turned
    np.testing.assert_array_equal(np.load(files / "b.npy")[:, :, 0], image.T if turned else image)


@pytest.mark.parametrize("dtype", ["int16", "uint16", "int32", "uint32", "float32", "float64"])
def test_netcdfs_default_fill_is_no_data(files, dtype):
    write_netcdf(files / "a.nc", np.ma.masked_equal(np.array([[1, 2], [3, 2]], dtype), 2), ("y", "x"))
    assert "As labels: 2 pixels in 2 classes" in files.info("a.nc")


def test_netcdfs_unsigned_bytes(files):
    values = np.array([[1, 200], [255, 128]], "uint8")
    write_netcdf(files / "a.nc", values.view("int8"), ("y", "x"), attributes={"_Unsigned": "true"}, fill_value=-1)
    np.testing.assert_array_equal(files.read("a.nc")[:, :, 0], values)
    assert "No-data 255" in files.info("a.nc")


@seeds(4)
def test_a_list_of_pixels_in_chunks(files, seed):
    rng = np.random.default_rng(seed)
    cube = random_values(rng, random_shape(rng, 40, 20), "int16")
    pixels = np.moveaxis(cube.reshape(-1, cube.shape[2], order="F"), 1, seed % 2)
    with h5py.File(files / "a.h5", "w") as out:
        out["nRow"], out["nCol"] = cube.shape[:2]
        out.create_dataset("Y", data=pixels, chunks=tuple(int(rng.integers(1, n + 1)) for n in pixels.shape))
    files.check(rng, "a.h5", cube)


@pytest.mark.parametrize("layout", ["struct", "cell", "pixels"])
def test_matlab_v73(files, layout):
    rng = np.random.default_rng(0)
    cube = rng.normal(size=(6, 9, 4))
    content = {
        "struct": {"s/cube": cube, "s/gt": cube[:, :, 0]},
        "cell": {"#refs#/a": cube},
        "pixels": {"Y": cube.reshape(54, 4, order="F").T, "nRow": np.array([[6.0]]), "nCol": np.array([[9.0]])},
    }[layout]
    with h5py.File(files / "a.mat", "w", userblock_size=512) as out:
        for name, value in content.items():
            out.create_dataset(name, data=value.T, compression="gzip").attrs["MATLAB_class"] = np.bytes_("double")
        if layout == "cell":
            out.create_dataset("c", data=[[out["#refs#/a"].ref]], dtype=h5py.ref_dtype)
    with open(files / "a.mat", "r+b") as out:
        out.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")
    files.check(rng, "a.mat", cube)


def test_emit_gives_its_wavelengths_and_no_place(files):
    cube = np.random.default_rng(0).random((4, 4, 4), "float32")
    with create(files / "a.nc", "v108", track_order=True) as out:
        out.attrs["geotransform"] = [1, 1, 0, 4, 0, -1]  # of the rectified grid, not of this one
        out["reflectance"] = cube
        out["reflectance"].attrs["_FillValue"] = np.float32(-9999)
        for axis, name in enumerate(["downtrack", "crosstrack", "bands"]):
            out.create_dataset(name, (4,), "f4").make_scale("This is a netCDF dimension but not a netCDF variable.")
            out["reflectance"].dims[axis].attach_scale(out[name])
        out["sensor_band_parameters/wavelengths"] = [400, 500, 1400, 2000]
        out["sensor_band_parameters/good_wavelengths"] = [1, 1, 0, 1]
    assert files.info("a.nc").endswith("Wavelengths 400 to 2000 nm Bad bands 2 No-data -9999")
    np.testing.assert_array_equal(files.read("a.nc", "--wavelengths", "450:1500"), cube[:, :, 1:3])


@pytest.mark.parametrize("attributes", [{"scale_factor": 0.01}, {"Scale_Factor": 100.0}], ids=["CF", "NEON"])
def test_scale_factors(files, attributes):
    with h5py.File(files / "a.h5", "w") as out:
        out.create_dataset("x", data=np.ones((2, 3), "int16")).attrs.update(attributes | {"Data_Ignore_Value": -9})
    assert "No-data -9 Scale gain 0.01, offset 0" in files.info("a.h5")


def test_a_netcdf_grid_keeps_its_place(files):
    image = np.arange(20, dtype="int16").reshape(4, 5, 1)
    gdal_write(files / "a.tif", image, crs="EPSG:32633", transform=rasterio.Affine(30, 0, 3e5, 0, -30, 5e6))
    rasterio.shutil.copy(files / "a.tif", files / "a.nc", driver="netCDF", format="NC4")
    files.run("convert", "a.nc", "b.tif")
    with gdal_open(files / "a.tif") as before, gdal_open(files / "b.tif") as after:
        places = [before.xy(row, col) for row in range(4) for col in range(5)]
        assert [value.item() for value in after.sample(places)] == list(range(20))
        assert after.crs == before.crs


@pytest.mark.parametrize("options", [{"fletcher32": True}, {"compression": "gzip", "compression_opts": 0}])
def test_a_flipped_bit_is_found(files, options):
    with h5py.File(files / "a.h5", "w") as out:
        place = out.create_dataset("x", data=np.ones((9, 9)), **options).id.get_chunk_info(0).byte_offset
    content = bytearray((files / "a.h5").read_bytes())
    content[place + 40] ^= 1
    (files / "a.h5").write_bytes(content)
    assert "checksum" in files.refusal("a.h5")


def test_a_filter_that_is_lacking_is_named(files):
    with h5py.File(files / "a.h5", "w") as out:
        out.create_dataset("x", data=np.ones((9, 9), int), scaleoffset=0)
    assert "filter scale-offset, which is not supported; rewrite it" in files.refusal("a.h5")
