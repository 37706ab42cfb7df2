"""Angles in several cells. The positions that were read show in the points that are made."""

import pytest

from support import ROOT, change, close, fails, refer, table, write

pytestmark = pytest.mark.usefixtures("plugin")
INPUTS = ROOT / "tests" / "inputs"
TO_EGM96 = {"SOURCE_ELLIPSOID": "WGS84", "TARGET_GEOID": "EGM96", "INTERPOLATION": "bilinear"}
SOUTH_WEST = (-70.5125, -33.2575)  # 70°30′45″ W, 33°15′27″ S


def read(source, lon="lon", lat="lat", h="h", **parameters):
    fields = {"LONGITUDE_FIELD": lon, "LATITUDE_FIELD": lat, "HEIGHT_FIELD": h}
    return change(source, **fields, MAKE_POINTS=True, **parameters)


def positions(result):
    return [
        None if each.isEmpty() else close((each.asPoint().x(), each.asPoint().y()))
        for each in result.geometries
    ]


def test_an_nmea_table_and_a_csrs_solution_give_projs_heights():
    nmea = refer(INPUTS / "hemisphere.csv", ANGLE_UNIT="ddmm.mm", **TO_EGM96)
    assert (nmea["h_egm96"][0], nmea.warned) == (close(77.673, 1e-3), "")
    assert "longitude in 'lon' is read together with its hemisphere in 'EW'" in nmea.said
    fields = {"LONGITUDE_FIELD": "LONDD", "LATITUDE_FIELD": "LATDD", "HEIGHT_FIELD": "HGT(m)"}
    csrs = refer(INPUTS / "split_dms.pos", **fields, **TO_EGM96)
    assert (csrs["h_egm96"][0], csrs.warned) == (close(53.569, 1e-3), "")
    assert "its minutes in 'LATMN' and its seconds in 'LATSS'" in csrs.said


# The header, a row, and the fields of the longitude and the latitude.
FORMS = [
    ("lat,NS,lon,EW", "33.2575,S,70.5125,W", "lon", "lat"),
    ("lat,a,lon,b", "33.2575,s,70.5125,w", "lon", "lat"),
    ("NS,lat,EW,lon", "S,33.2575,W,70.5125", "lon", "lat"),
    ("lat,lon,N/S,E/W", "33.2575,70.5125,S,W", "lon", "lat"),
    ("GPSLatitudeRef,GPSLongitudeRef,q,lon,lat", "South,West,1,70.5125,33.2575", "lon", "lat"),
    ("lat,lat_dir,lon,lon_dir", "-33.2575,S,-70.5125,W", "lon", "lat"),
    ("lat,NS,lon,EW", "33 15 27 S,S,70 30 45,W", "lon", "lat"),
    ("Lat (S),Longitude (W)", "33.2575,70.5125", "Longitude (W)", "Lat (S)"),
    ("Lat [°S],Lon [deg W]", "-33.2575,-70.5125", "Lon [deg W]", "Lat [°S]"),
    ("lat_s,lon_w", "33.2575,70.5125", "lon_w", "lat_s"),
    ("LatS,West longitude", "33.2575,70.5125", "West longitude", "LatS"),
    ("lat,lon\ndegrees_south,degrees_west,m", "33.2575,70.5125", "lon", "lat"),
    ("lat_d,lat_m,lat_s,lon_d,lon_m,lon_s", "-33,15,27,-70,30,45", "lon_d", "lat_d"),
    ("lat_d,lon_d,lat_m,lon_m,lat_s,lon_s", "-33,-70,-15,-30,-27,-45", "lon_d", "lat_d"),
    ("lat,min,sec,NS,lon,min,sec,EW", "33,15,27,S,70,30,45,W", "lon", "lat"),
    ("H1,LatD,LatM,LatS,H2,LonD,LonM,LonS", "S,33,15,27,W,70,30,45", "LonD", "LatD"),
    ("lat_s,lat_m,lat_d,lon_s,lon_m,lon_d", "27,15,-33,45,30,-70", "lon_d", "lat_d"),
    ("latd,latm,lats,lond,lonm,lons", "-33 deg,15 min,2.7E+01,-7e1,30,45 sec", "lond", "latd"),
    ("Latitude (ºS),Longitude (ºW)", "33.2575,70.5125", "Longitude (ºW)", "Latitude (ºS)"),
    ("Latitud Sur,Longitud Oeste", "33.2575,70.5125", "Longitud Oeste", "Latitud Sur"),
    ("SLAT,Lon (W+ E-)", "33.2575,70.5125", "Lon (W+ E-)", "SLAT"),
    ("WLON,lat,Hemisphere", "70.5125,33.2575,South", "WLON", "lat"),
    ("lat,lon", "33 15 27.00000(S),070 30 45.00000(W)", "lon", "lat"),
    ("LatG,LatMin,LatSeg,NS,LonG,LonMin,LonX,EW", "33,15,27,S,70,30,45,W", "LonG", "LatG"),
    ("LatD,LatM,LatS (S),LonD,LonM,LonS (W)", "33,15,27,70,30,45", "LonD", "LatD"),
    ("lat,,,,lon,,,", "33,15,27,S,70,30,45,W", "lon", "lat"),
    ("lat,a,b,c,lon,d,e,f", "33,15,27,S,70,30,45,W", "lon", "lat"),
    ("lat deg,lat min,lon deg,lon min", "-33,15.45,-70,30.75", "lon deg", "lat deg"),
    ("lat°,lat′,lat″,lon°,lon′,lon″", "33°,15′,27″S,70°,30′,45″W", "lon°", "lat°"),
    ("latd,latm,lats,lond,lonm,lons", "S33.0,15.0,27.0,70W,30,45", "lond", "latd"),
    ("Lat(S) deg,min,sec,Lon(W) deg,min,sec", "33,15,27,70,30,45", "Lon(W) deg", "Lat(S) deg"),
]


@pytest.mark.parametrize(("header", "row", "lon", "lat"), FORMS)
def test_forms_of_one_position(tmp_path, header, row, lon, lat):
    names, _, units = header.partition("\n")
    lines = filter(None, [f"{names},h", units, f"{row},5", f"{row},6"])
    result = read(write(tmp_path, "\n".join(lines)), lon, lat)
    assert (positions(result), result.warned) == ([SOUTH_WEST] * 2, "")


@pytest.mark.parametrize(
    ("row", "lon", "lat", "h"),
    [
        ("A 33 15 27.0 S 70 30 45.0 W 5.5", 6, 2, 10),
        ("A -33 15 26.99999999 -70 30 45.00000001 5.5", 5, 2, 8),
        ("A -33 15.45 -70 30.75 5.5", 4, 2, 6),
        ("A 33.2575 70.5125 S W 5.5", 3, 2, 6),
    ],
)
def test_without_a_header(tmp_path, row, lon, lat, h):
    result = read(
        write(tmp_path, f"{row}\n{row}\n", "a.txt"), *(f"field_{n}" for n in (lon, lat, h))
    )
    assert (positions(result), result.warned) == ([SOUTH_WEST] * 2, "")


def test_numeric_fields_and_a_latitude_alone():
    layer = table(
        "lat_deg:integer lat_min:integer lat_sec h", [(-33, 15, 27.0, 1), (5, 0, 3.6e-5, 1)]
    )
    result = change(layer, LATITUDE_FIELD="lat_deg", HEIGHT_FIELD="h", TARGET_ELLIPSOID="TOPEX")
    assert result["lat_topex"] == close([-33.2575, 5 + 1e-8], 1e-12)


def test_each_row_has_its_own_sign_and_its_own_faults(tmp_path):
    rows = ["-0,30,0", "0,-30,0", "0,30,0", "10,,0", "10,75,0", "10,-30,0", "-9999,0,0"]
    text = "lon,latd,latm,lats,h\n" + "\n".join(f"1.5,{row},5" for row in rows)
    result = read(write(tmp_path, text), lat="latd", NODATA=-9999, DETECT_TYPES=True)
    assert positions(result) == [(1.5, -0.5), (1.5, -0.5), (1.5, 0.5), None, None, None, None]
    assert result.counts == (3, 2, 2)
    assert "'10 75 0'" in result.warned
    assert result["latd"][0] == "-0"


def test_a_row_without_its_letter_is_not_guessed_at(tmp_path):
    text = "lat,NS,lon,h\n" + ",,,\n1,,,\n" * 3 + "10.5,S,1,5\n" * 20 + "10.5,,1,5\n-10.5,,1,5\n"
    result = read(write(tmp_path, text))
    assert positions(result)[-3:] == [(1, -10.5), None, (1, -10.5)]
    assert "no fitting letter" in result.warned


@pytest.mark.parametrize(
    ("text", "lon", "lat", "position", "warning"),
    [
        (
            "lat,lon,side,h\n10.5,20.5,W,5",
            "lon",
            "lat",
            (20.5, 10.5),
            "rename it to lon_hemisphere",
        ),
        ("lat,lon,h,Hemisphere\n10.5,20.5,5,S", "lon", "lat", (20.5, -10.5), "JOIN_ANGLE_CELLS"),
        ("lat,lon,EO,h\n10.5,20.5,O,5", "lon", "lat", (20.5, 10.5), "other text than E and W"),
        ("lat,NS,lon,h\n-10.5,N,20.5,5", "lon", "lat", (20.5, -10.5), "minus is kept"),
        ("lat_s,lon,h\n10.5,20.5,5", "lon", "lat_s", (20.5, 10.5), "may mean degrees south"),
        ("lat,lon (W),h\n1.5,2.5,5\n1,-2,5", "lon (W)", "lat", (-2.5, 1.5), "with and without"),
        ("a,b,c,d,h\n10.5,S,20.5,W,5", "a", "c", (10.5, 20.5), "not swapped"),
        ("lat,lon,min,sec,h\n10.5,20,30,15,5", "lon", "lat", (20, 10.5), "lon_min and lon_sec"),
        ("lon,latd,latm,h\n20.5,10,30.5,5", "lon", "latm", (20.5, 30.5), "field of its degrees"),
        ("lon,lat,lat_min,h\n20.5,10,ten,5", "lon", "lat", (20.5, 10), "numbers below 60"),
        ("Direction,lat,lon,h\nS,10.5,-20.5,5", "lon", "lat", (-20.5, 10.5), "lat_hemisphere"),
        ("1,20.5,10.5,S,5\n2,20.5,10.5,S,5", "field_2", "field_3", (20.5, 10.5), "may hold"),
        ("lat,lon,h,Hemisphere\n10.5,20.5,5,SW", "lon", "lat", (20.5, 10.5), "other text"),
        ("lat,Lon (O),h\n10.5,20.5,5", "Lon (O)", "lat", (20.5, 10.5), "may mean degrees west"),
        ("Lat South Pier,lon,h\n1.5,2,5", "lon", "Lat South Pier", (2, 1.5), "may mean degrees"),
        ("lon,lat,lat_min,h\n2,10,30,5\n2,10.5,,5", "lon", "lat", (2, 10), "may be in"),
        ("lat,a,b,lon,c,d,h\n1,2,3.5,4,5,6.5,5", "lon", "lat", (4, 1), "may be in 'a' and 'b'"),
    ],
)
def test_what_is_in_doubt_draws_a_warning(tmp_path, text, lon, lat, position, warning):
    result = read(write(tmp_path, text), lon, lat, "field_5" if "field" in lon else "h")
    assert positions(result)[0] == position
    assert warning in result.warned


@pytest.mark.parametrize(
    ("text", "lon", "lat"),
    [
        ("lat,valid,lon,h\n10,N,20,5", "lon", "lat"),
        ("lat,lon,wind,h\n10,20,W,5\n10,20,NW,5\n10,20,S,5", "lon", "lat"),
        ("lon,lat,lat_min,lat_max,h\n20,10,9,11,5", "lon", "lat"),
        ("lat,lon,depth_m,h\n10,20,30.5,5", "lon", "lat"),
        ("lat,lon,h,q\n10,20,30,15.5", "lon", "lat"),
        ("lat,lon_west,lon_east,h\n10,20,21,5", "lon_west", "lat"),
        ("lat (N/S),lon (E/W),h\n10,20,5", "lon (E/W)", "lat (N/S)"),
        ("lat (-S),lon (west negative),h\n10,20,5", "lon (west negative)", "lat (-S)"),
        ("lat (d m s),lon,h\n10 00 00,20,5", "lon", "lat (d m s)"),
        ("S_Lat,S_Lon,E_Lat,E_Lon,h\n10,20,71.5,81.5,5", "S_Lon", "S_Lat"),
        ("lat_s,lon_s,lat_e,lon_e,h\n10.0,20.0,11.5,21.5,5", "lon_s", "lat_s"),
        ("lat_raw,NS,lon_raw,EW,lat,lon,h\n1000,N,34000,W,10,20,5", "lon", "lat"),
    ],
)
def test_neighbours_that_complete_nothing(tmp_path, text, lon, lat):
    result = read(write(tmp_path, text), lon, lat)
    assert (positions(result)[0], result.warned) == ((20, 10), "")


@pytest.mark.parametrize(
    ("lon", "lat"),
    [
        ("Lon_W84", "S/C Latitude"),
        ("Lon w/ offset", "Ship's Lat"),
        ("Longitude (W=-)", "U.S. Lat"),
        ("Longitude (- for West)", "Latitude(s)"),
        ("Longitude (West is -)", "Lat S1"),
        ("Longitude (deg min s)", "Latitude (deg min s)"),
        ("Longitude [° ' s]", "Latitude [° ' s]"),
    ],
)
def test_an_s_or_a_w_that_is_no_direction(tmp_path, lon, lat):
    result = read(write(tmp_path, f"{lon},{lat},h\n20.5,10.5,5"), lon, lat)
    assert (positions(result), result.warned) == ([(20.5, 10.5)], "")


def test_signs_that_cannot_be_read_draw_a_warning(tmp_path):
    layer = table("lon lat:integer lat_min h", [(1, 0, 30, 5)])
    assert "minus is lost" in read(layer).warned
    path = write(tmp_path, "lon,lat,GPSAltitude,GPSAltitudeRef\n35,31,400,Below Sea Level\n")
    assert "below sea level" in read(path, h="GPSAltitude").warned


def test_replace_never_writes_a_whole_latitude_into_a_part(tmp_path):
    path = write(tmp_path, "lat,NS,h\n0,S,100\n")
    result = change(path, LATITUDE_FIELD="lat", HEIGHT_FIELD="h", REPLACE=True)
    assert (result["lat"], result["h"]) == (["0"], close([99.3]))
    assert "leaves 'lat' as it is" in result.warned
    with fails("nothing to write into"):
        change(path, LATITUDE_FIELD="lat", REPLACE=True)


def test_the_gga_lines_of_an_nmea_log_are_above_sea_level(tmp_path):
    line = "$GPGGA,101500,3315.4500,S,07030.7500,W,1,08,0.9,55.4,M,22.3,M,,*47\n"
    result = read(
        write(tmp_path, line * 2, "a.txt"), "field_5", "field_3", "field_10", ANGLE_UNIT="ddmm.mm"
    )
    assert positions(result) == [SOUTH_WEST] * 2
    assert "above the geoid" in result.warned
