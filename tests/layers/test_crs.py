import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Geod, Transformer

from gisplan.errors import InputError
from gisplan.layers.projection import local_crs
from gisplan.layers.targets import read_targets
from tests.layers.samples import (
    LONLAT,
    assert_sites,
    frame,
    geojson,
    said,
    save,
    shapefile,
    write_any,
)


@pytest.mark.parametrize("epsg", [2248, 3857, 32618, 4269])
@pytest.mark.parametrize("suffix", ["shp", "geojson", "gpkg"])
def test_any_crs_is_kept_without_remark(tmp_path, suffix, epsg):
    targets, notes = said(write_any(tmp_path, suffix, frame().to_crs(epsg)))
    assert_sites(targets)
    assert (targets.points.crs.to_epsg(), notes) == (epsg, "")


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8-sig", "utf-16"])
def test_a_prj_may_be_in_any_encoding(tmp_path, encoding):
    prj = shapefile(tmp_path, frame().to_crs(2248)).with_suffix(".prj")
    save(prj, prj.read_text().replace("Maryland", "Märyland"), encoding)
    assert_sites(read_targets(prj))


def test_degrees_without_a_crs_are_taken_and_said(tmp_path):
    targets, notes = said(shapefile(tmp_path, without=[".prj"]))
    assert_sites(targets)
    assert "no CRS" in notes


def test_feet_without_a_crs_need_the_flag(tmp_path):
    path = shapefile(tmp_path, frame().to_crs(2248), without=[".prj"])
    with pytest.raises(InputError, match=r"no CRS.*--crs"):
        read_targets(path)
    assert_sites(read_targets(path, crs="EPSG:2248"))


def test_feet_labelled_as_degrees_need_the_flag(tmp_path):
    feet = frame().to_crs(2248).get_coordinates().to_numpy()
    path = save(tmp_path / "a.geojson", geojson(feet))
    with pytest.raises(InputError, match=r"labelled as degrees.*--crs"):
        read_targets(path)
    assert_sites(read_targets(path, crs="2248"))


def test_degrees_labelled_as_metres_need_the_flag():
    with pytest.raises(InputError, match=r"too small.*--crs"):
        read_targets(frame(crs=3857))
    assert_sites(read_targets(frame(crs=3857), crs=4326))


@pytest.mark.parametrize(
    "lonlat", [LONLAT, LONLAT + np.array([190, -10])], ids=["antarctic", "impossible"]
)
def test_swapped_degrees_are_put_right_and_said(lonlat):
    targets, notes = said(frame(lonlat[:, ::-1]))
    assert_sites(targets, lonlat=lonlat)
    assert "swapped" in notes


def test_the_order_of_axes_can_be_stated():
    porto = LONLAT + np.array([68.4, 2.2])
    assert_sites(read_targets(frame(porto[:, ::-1]), crs="latlon"), lonlat=porto)
    assert_sites(read_targets(frame(LONLAT[:, ::-1]), crs="lonlat"), lonlat=LONLAT[:, ::-1])


def test_a_northing_called_x_is_put_right_and_said():
    changsha = LONLAT + np.array([190, -10.7])
    metres = frame(changsha).to_crs(4547).get_coordinates().to_numpy()
    targets, notes = said(frame(metres[:, ::-1], crs=4547))
    assert_sites(targets, lonlat=changsha)
    assert "swapped" in notes


def test_a_crs_from_elsewhere_is_doubted():
    assert "outside the area" in said(frame().to_crs(3857), crs=2248)[1]


# The examples in the documentation of the coordtransform package.
def test_gcj02():
    targets = read_targets(
        frame([[116.41024449916938, 39.91640428150164]], name=["A"]), crs="GCJ-02"
    )
    assert_sites(targets, ["A"], [[116.404, 39.915]], degrees=1e-9)


def test_bd09():
    baidu = read_targets(frame([[116.41036949371029, 39.92133699351021]], name=["A"]), crs="bd09")
    amap = read_targets(frame([[116.404, 39.915]], name=["A"]), crs="gcj02")
    assert_sites(baidu, ["A"], amap.lonlat, degrees=1e-9)


def test_gcj02_outside_china_is_refused():
    with pytest.raises(InputError, match="is for China"):
        read_targets(frame(), crs="gcj02")


@pytest.mark.parametrize("east", [-179.98, 180.02])
def test_targets_may_straddle_the_180th_meridian(east):
    targets = read_targets(frame([[179.97, -16.8], [east, -16.8], [179.99, -16.81]]))
    assert_sites(targets, lonlat=[[179.97, -16.8], [-179.98, -16.8], [179.99, -16.81]])


@given(
    st.floats(-180, 180) | st.just(180),
    st.floats(-80, 80),
    st.lists(st.tuples(st.floats(0, 360), st.floats(0, 200_000)), min_size=1, max_size=5),
)
def test_the_local_projection_is_within_a_thousandth_of_the_geodesic(lon, lat, offsets):
    geod = Geod(ellps="WGS84")
    lonlat = np.array([geod.fwd(lon, lat, *offset)[:2] for offset in [(0, 0), *offsets]])
    to_metres = Transformer.from_crs(4326, local_crs(lonlat), always_xy=True)
    xy = np.array([to_metres.transform(*point) for point in lonlat])
    for i in range(len(xy)):
        true_m = geod.inv(*lonlat[i], *lonlat[i - 1])[2]
        assert np.hypot(*(xy[i] - xy[i - 1])) == pytest.approx(true_m, rel=1e-3, abs=1e-3)


def test_a_layer_too_wide_for_one_projection_is_refused():
    line = [[lon, 40] for lon in np.linspace(-85, -76, 30)]
    with pytest.raises(InputError, match=r"too wide.*350 km.*--where"):
        read_targets(frame(line, n=range(30)))


def test_a_grid_whose_origin_is_on_the_site_is_no_mistake():
    site = frame().to_crs(4326)
    lon, lat = site.get_coordinates().quantile(0.5, interpolation="lower")
    local = site.to_crs(f"+proj=aeqd +lon_0={lon + 1e-4} +lat_0={lat} +datum=WGS84")
    assert_sites(read_targets(local))
