"""Drops, Minkowski measures and spectra of fields with known answers."""

import numpy as np
import pytest
from scipy import ndimage

from viscofilm.surface import HeightMap, drops, holes, minkowski, morphology, radial_spectrum

LENGTH = (12.0, 8.0)
AREA = 96.0
PERIODIC, WALLS = (True, True), (False, False)
SIDES = [PERIODIC, WALLS, (True, False), (False, True)]


def field(shape, periodic=WALLS, cells=(240, 200)):
    x, y = np.meshgrid(*((np.arange(n) + 0.5) * side / n for n, side in zip(cells, LENGTH)))
    return HeightMap(shape(x, y), LENGTH, periodic)


def paraboloid(x, y, centre, height, radius):
    """Its volume is π/2·height·radius²."""
    return height * np.maximum(0, 1 - ((x - centre[0])**2 + (y - centre[1])**2) / radius**2)


def rough(seed, periodic):
    noise = np.random.default_rng(seed).normal(size=(30, 40))
    return HeightMap(ndimage.gaussian_filter(noise, 1.2), LENGTH, periodic)


def test_drops_have_their_place_and_size():
    big, small = drops(field(lambda x, y: 0.01 + paraboloid(x, y, (3.01, 4.3), 2, 2.5)
                             + paraboloid(x, y, (9, 2), 0.5, 1)), 0.02, 0.01)
    assert (big.x, big.y, small.x, small.y) == pytest.approx((3.01, 4.3, 9, 2), abs=0.01)
    assert (big.height, small.height) == pytest.approx((2.01, 0.51), rel=1e-12)
    assert big.radius == pytest.approx(2.5 * np.sqrt(1 - 0.01 / 2), rel=2e-3)
    assert big.volume == pytest.approx(np.pi / 2 * 2 * 2.5**2, rel=1e-3)


@pytest.mark.parametrize("centre, share", [((0, 4), 0.5), ((5, 8), 0.5), ((12, 0), 0.25)])
def test_a_drop_on_a_wall_is_measured_whole(centre, share):
    drop, = drops(field(lambda x, y: paraboloid(x, y, centre, 1, 2)), 1e-3)
    assert (drop.x, drop.y, drop.share) == pytest.approx((*centre, share))
    assert (drop.radius, drop.volume, drop.height) == pytest.approx((2, 2 * np.pi, 1), rel=3e-3)


def test_a_drop_across_periodic_sides_is_one_drop():
    h = field(lambda x, y: paraboloid(x, y, (6, 4), 1, 2)).h
    drop, = drops(HeightMap(np.roll(h, (110, 110), (0, 1)), LENGTH, PERIODIC), 1e-3)
    assert (drop.x, drop.y, drop.share) == pytest.approx((11.5, 0.4, 1))
    assert drop.volume == pytest.approx(2 * np.pi, rel=1e-3)


@pytest.mark.parametrize("periodic", SIDES)
def test_a_film_with_a_hole_and_a_ridge_are_no_drops(periodic):
    film = field(lambda x, y: 1 - paraboloid(x, y, (6, 4), 1, 2), periodic)
    hole, = holes(film, 0.75)
    assert not drops(film, 0.75) and hole.radius == pytest.approx(np.sqrt(3), rel=2e-3)
    assert not drops(field(lambda x, y: np.exp(-(y - 4)**2) + 0 * x, periodic), 0.5)


def test_a_slanted_ridge_round_a_periodic_domain_is_no_drop():
    assert not drops(field(lambda x, y: np.cos(2 * np.pi * (x / 12 + y / 4)), PERIODIC), 0.5)


def test_minkowski_measures_of_a_disc_converge_at_second_order():
    errors = []
    for cells in ((30, 25), (120, 100)):
        disc = minkowski(field(lambda x, y: -np.hypot(x - 5.1, y - 4.2), cells=cells), -3)
        assert disc.euler_density * AREA == pytest.approx(1)
        errors.append(np.abs(np.array(disc[:2]) * AREA / (9 * np.pi, 6 * np.pi) - 1))
    assert np.all(errors[1] < 3e-4) and np.all(errors[0] / errors[1] > 12)


@pytest.mark.parametrize("shape, level, expected", [
    (lambda x, y: -np.abs(np.hypot(x - 6, y - 4) - 2), -1, (8 * np.pi, 8 * np.pi, 0)),  # a ring
    (lambda x, y: np.hypot(x - 6, y - 4), 2, (AREA - 4 * np.pi, 4 * np.pi, -1)),  # a hole
    (lambda x, y: -np.hypot(x, y), -2, (np.pi, np.pi, 0.25)),  # a drop in a corner
    (lambda x, y: x + 0 * y, 3, (72, 8, 0)),
    (lambda x, y: 1 + 0 * x, 0.5, (AREA, 0, 0)),
    (lambda x, y: 1 + 0 * x, 1, (0, 0, 0)),
])
def test_minkowski_measures_of_simple_shapes(shape, level, expected):
    assert np.array(minkowski(field(shape), level)) * AREA == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("seed, periodic", list(enumerate(SIDES)))
def test_random_fields_measure_the_same_mirrored_shifted_turned_and_inverted(seed, periodic):
    surface = rough(seed, periodic)
    whole = surface.one_period()
    length = tuple(np.multiply(whole.shape[::-1], surface.spacing))
    measured = morphology(surface, 0.2, 0)
    assert measured["drops"] > 5
    for other in (HeightMap(np.roll(whole, (7, 11), (0, 1)), length, PERIODIC),
                  HeightMap(surface.h.T, LENGTH[::-1], periodic[::-1])):
        again = morphology(other, 0.2, 0)
        shares = sum(drop.share for drop in drops(surface, 0.2)) / surface.area
        assert sum(drop.share for drop in drops(other, 0.2)) / other.area == pytest.approx(shares)
        for name in measured.keys() - {"drops", "holes"}:
            assert again[name] == pytest.approx(measured[name], nan_ok=True), name
    wet, boundary, euler = minkowski(surface, 0.2)
    inverted = minkowski(HeightMap(-surface.h, LENGTH, periodic), -0.2)
    assert inverted == pytest.approx((1 - wet, boundary, -euler))


@pytest.mark.parametrize("periodic, k", [(PERIODIC, (2 * np.pi / 4, 2 * np.pi / 2)),
                                         (WALLS, (5 * np.pi / 12, 3 * np.pi / 8))])
def test_the_spectrum_of_one_mode(periodic, k):
    spectrum = radial_spectrum(
        field(lambda x, y: 1 + 0.2 * np.cos(k[0] * x) * np.cos(k[1] * y), periodic, (48, 40)))
    assert spectrum.peak_wavenumber == pytest.approx(np.hypot(*k))
    assert spectrum.mean_wavenumber == pytest.approx(np.hypot(*k))
    assert spectrum.variance.max() == pytest.approx(0.2**2 / 4)


def test_white_noise_has_a_flat_spectrum_that_adds_up_to_its_variance():
    surface = HeightMap(np.random.default_rng(1).normal(1, 0.1, (200, 240)), LENGTH, PERIODIC)
    spectrum = radial_spectrum(surface)
    assert spectrum.variance.sum() == pytest.approx(surface.h.var())
    assert spectrum.density[40:110] == pytest.approx(0.01 * np.prod(surface.spacing), rel=0.3)


def test_a_flat_film_has_no_wavenumber():
    measured = morphology(field(lambda x, y: 0.3 + 0 * x, cells=(7, 5)), 0.02, 0.01)
    assert np.isnan([measured["peak_wavenumber"], measured["drop_radius"]]).all()
    assert (measured["drops"], measured["holes"], measured["wet_fraction"]) == (0, 0, 1)
