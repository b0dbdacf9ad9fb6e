import pytest

from safe_dist_cbf.cli.output_folder import output_folder
from safe_dist_cbf.errors import InputError


def write_outputs(folder, text):
    with output_folder(folder, ["trace.csv", "bag"]):
        (folder / "trace.csv").write_text(text)
        (folder / "bag").mkdir()
        (folder / "bag" / "data").write_text(text)


def test_our_own_outputs_are_replaced(tmp_path):
    write_outputs(tmp_path, "first")
    write_outputs(tmp_path, "second")
    assert (tmp_path / "bag" / "data").read_text() == "second"


@pytest.mark.parametrize("name", ["trace.csv", "bag/data", "bag/notes.txt"])
def test_an_edited_output_is_kept_and_so_are_the_others(tmp_path, name):
    write_outputs(tmp_path, "first")
    (tmp_path / name).write_text("mine")
    with pytest.raises(InputError, match="--out"):
        write_outputs(tmp_path, "second")
    assert (tmp_path / name).read_text() == "mine"
    assert (tmp_path / "trace.csv").exists()


def test_a_file_in_place_of_the_folder_is_bad_input(tmp_path):
    (tmp_path / "out").write_text("mine")
    with pytest.raises(InputError, match="cannot write"):
        write_outputs(tmp_path / "out", "first")
