"""citywind runs inside people's notebooks, so it changes nothing that the whole process shares."""

import ast
import gc
import os
import subprocess
import sys
import threading

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

import citywind
from citywind import array_files
from citywind.array_files import Archive, load_array, map_array
from citywind.models import best_spots
from citywind.models.roof import rehearsal, shelter
from tests.towns import assert_identical


@pytest.mark.skipif(sys.version_info >= (3, 11, 8), reason="the parser is safe in threads")
def test_the_threads_of_a_run_take_turns_in_pythons_parser(town, mapped, tmp_path, monkeypatch):
    """Before Python 3.11.8, two threads in it can stop a run. `mapped` has done the imports and the compiling."""
    parse = ast.parse
    held_the_lock = []

    def watched(*arguments, **options):
        if threading.current_thread() is not threading.main_thread():
            held_the_lock.append(array_files._parsing.locked())
        return parse(*arguments, **options)

    monkeypatch.setattr(ast, "parse", watched)
    citywind.run(town, out=tmp_path, tile=1000)
    assert set(held_the_lock) == {True}


def test_a_run_leaves_the_parser_and_the_collector_alone(town, tmp_path, monkeypatch):
    for name in "disable", "freeze", "set_threshold":
        monkeypatch.setattr(gc, name, None)
    citywind.run(town, out=tmp_path, only="maps")
    script = "import ast; parse = ast.parse; import citywind.pipeline; assert ast.parse is parse"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


RECORDS = np.dtype([("key", "<i8"), ("box", "<f8", (4,)), ("is_built", "?"), ("found", "<i8", (2, 3))])


@given(
    arrays.arrays(
        arrays.floating_dtypes() | arrays.integer_dtypes() | st.just(RECORDS),
        arrays.array_shapes(min_dims=0, min_side=0),
    ),
    st.booleans(),
)
def test_arrays_load_as_numpy_saved_them(tmp_path_factory, values, is_transposed):
    folder, values = tmp_path_factory.mktemp("arrays"), values.T if is_transposed else values
    np.save(folder / "one.npy", values)
    np.savez_compressed(folder / "many.npz", values=values)
    with Archive(folder / "many.npz") as archive:
        for found in load_array(folder / "one.npy"), map_array(folder / "one.npy"), archive["values"]:
            assert (found.dtype, found.shape, found.tobytes()) == (values.dtype, values.shape, values.tobytes())


def test_loops_run_where_no_cache_can_be_written(monkeypatch):
    from numba.core import caching

    from citywind.physics.compiled.jit import loop

    def doubled(value):
        return 2 * value

    monkeypatch.setattr(caching.CacheImpl, "_locator_classes", [])  # numba then finds no folder that it may write
    assert loop(doubled)(21) == 42


def test_the_number_of_threads_for_matrix_products_changes_nothing(town, mapped, tmp_path):
    """The command has one, and a notebook or a cluster's worker has several."""
    one_thread = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    subprocess.run([sys.executable, "-m", "citywind", "run", town, f"--out={tmp_path}"], env=one_thread, check=True)
    assert_identical(mapped, citywind.open_results(tmp_path))


def test_the_rehearsal_compiles_just_what_a_run_needs(mapped):
    loops = shelter.shelter_of, best_spots._consider
    of_runs = [set(loop.signatures) for loop in loops]
    rehearsal.rehearse()
    assert all(of_runs)
    assert [set(loop.signatures) for loop in loops] == of_runs
    assert not rehearsal.is_needed()
