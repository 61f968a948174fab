"""Jobs, Structure, Data and Plan, in Chromium."""

import re

import pytest
from PIL import Image
from playwright.sync_api import expect

import bayescorr
from bayescorr.analysis.forecast import phrases
from tests.app.web.driving import Server, content
from tests.support import FIXTURES

pytestmark = pytest.mark.slow
NAME = "<img src=x onerror=alert(1)> `${7*7}` {{ 1+1 }} 50% #1"


def example(server, tab, name, folder):
    path = bayescorr.init(server.folder / folder, example=name)[0]
    path.write_text(re.sub('(?m)^name = ".*simulated.*"', f'name = "{folder}"', path.read_text("utf-8")), "utf-8")
    tab.open(folder)
    return path


def test_a_job_is_started_renamed_copied_deleted_and_brought_back(tab, server):
    tab.start(NAME)
    expect(tab.page.locator(".job-name")).to_have_text(NAME)
    tab.page.get_by_role("link", name="Jobs").click()
    tab.press(f"Rename {NAME}")
    tab.answer("Name", "../Quay: 7", "Rename")
    tab.press("Copy ../Quay: 7")
    tab.press("Delete ../Quay: 7")
    tab.until(lambda: not (server.folder / "Quay- 7").exists())
    tab.press("Undo deleting Quay- 7")
    tab.open("../Quay: 7")
    assert bayescorr.load_model(server.folder / "Quay- 7 (copy)/model.toml").name == "../Quay: 7 (copy)"
    tab.page.get_by_role("link", name="Jobs").click()
    tab.press("A quay beam and its strength")
    expect(tab.field("Section").first).to_have_value("span")
    tab.settled()
    assert ["span", "bending"] in [row[:2] for row in tab.rows("Uncorroded, at mean values")]
    assert tab.unlabelled_controls() == []


def test_a_job_is_started_and_given_a_table_by_keyboard_alone(tab, server):
    def reach(control):
        expect(control).to_be_visible()
        for _ in range(60):
            if control.evaluate("each => each === document.activeElement"):
                return
            tab.page.keyboard.press("Tab")
        raise AssertionError("Tab never reaches it")

    keys = tab.page.keyboard
    reach(tab.button("New job"))
    keys.press("Enter")
    expect(tab.field("Name")).to_be_focused()
    keys.type("keys\n")
    reach(tab.field("Nominal cover (mm)"))
    keys.type("52")
    tab.sees("around the nominal cover of 52 mm")
    reach(tab.page.get_by_role("link", name="Data"))
    keys.press("Enter")
    reach(tab.page.locator(".drop .q-btn"))
    with tab.page.expect_file_chooser() as chooser:
        keys.press("Enter")
    chooser.value.set_files(FIXTURES / "lab-files/cover-scanner.csv")
    tab.sees("Cover: 3 readings used")


def test_the_design_life_follows_the_form_and_the_file_keeps_its_comments(tab, server):
    path = example(server, tab, "deck", "form")
    before = path.read_text("utf-8")
    tab.type("Nominal cover (mm)", 70)
    tab.sees("around the nominal cover of 70 mm")
    assert path.read_text("utf-8") == before.replace("nominal_cover = 45 ", "nominal_cover = 70 ")
    designed = bayescorr.forecast(path, method="quick").zones["joints"].design["depassivation"]
    life = phrases.life(designed, bayescorr.load_model(path))
    assert ["Depassivation (β ≥ 1.3)", "joints", life] in tab.rows("Design life")
    tab.type("Water/cement ratio", "0,9")
    expect(tab.page.locator(".q-field--error")).to_contain_text("Give one from 0.30 to 0.70")
    tab.type("Water/cement ratio", "0,5")
    tab.type("Surface (m²)", "2,400", tab.page.get_by_role("group", name="Zone joints"))
    expect(tab.page.locator(".q-field--error")).to_contain_text("Not saved. This can be read in two ways")
    assert (content(path)["concrete"]["water_cement"], content(path)["zones"]["joints"]) == (
        0.5,
        {"exposure": "de-icing"},
    )


def test_zones_targets_works_and_sections_make_a_model_that_the_commands_take(tab, server):
    tab.start("built up")
    path = server.folder / "built up/model.toml"
    tab.choose("Exposure", "XS3 (tidal)")
    tab.type("Bar diameter (mm)", 16)
    tab.page.get_by_role("checkbox", name="The cover cracks").click()
    expect(tab.field("Target β for cracking")).to_have_value("1.3")
    tab.press("Add works")
    tab.choose("Works", "Barrier")
    expect(tab.field("Effect (0 to 1)")).to_be_visible()
    tab.type("At an age of (years)", 20)
    tab.press("Add a section")
    section = {"Width (mm)": 300, "Height (mm)": 700, "Bars": 4, "Bar Ø (mm)": 25, "Permanent M (kNm)": 100}
    for label, value in (section | {"Variable M (kNm)": 50, "Strength class": "C30/37", "Steel grade": "B500"}).items():
        tab.type(label, value)
    tab.sees("150.0 kNm")
    model = bayescorr.load_model(path)
    assert (set(model.limit_states), model.timeline[0].age) == ({"depassivation", "cracking", "collapse"}, 20)
    tab.press("Remove section 1")
    expect(tab.field("Section")).to_have_count(0)
    tab.press("Add a zone")
    tab.answer("Name", "splash", "Add")
    tab.type("Bar diameter (mm)", 16)
    tab.sees("Bar diameter: 16 mm")
    assert list(bayescorr.load_model(path).zones) == ["splash"]
    assert content(path)["member"] is False


def test_the_text_shows_each_problem_at_its_line(tab, server):
    path = example(server, tab, "deck", "text")
    tab.press("Edit as text")
    tab.page.locator(".cm-line", has_text="horizon = 100").click()
    tab.page.keyboard.press("Home")
    tab.page.keyboard.type("design_live = 50\n")
    expect(tab.page.locator(".faulty-line")).to_have_text("design_live = 50")
    tab.sees('Did you mean "design_life"')
    assert path.read_text("utf-8").splitlines()[5] == "design_live = 50"
    tab.page.keyboard.type("= =")
    expect(tab.button("Line 7")).to_be_visible()


def test_an_edit_from_elsewhere_is_noticed_and_kept(open_tab, server):
    first, second = open_tab(), open_tab()
    path = example(server, first, "deck", "shared")
    second.open("shared")
    first.type("Nominal cover (mm)", 60)
    second.sees("model.toml was changed in another tab or program")
    expect(second.field("Nominal cover (mm)")).to_have_value("60")
    path.write_text(path.read_text("utf-8").replace("built = 1991", "built = 1985  # by the archive"), "utf-8")
    expect(first.field("Built (year or date)")).to_have_value("1985")
    first.type("Required life (years)", 80)
    first.until(lambda: content(path).get("design_life") == 80)
    assert "built = 1985  # by the archive" in path.read_text("utf-8")


def test_a_change_in_a_model_that_it_extends_is_noticed(tab, server):
    (base := server.folder / "base.toml").write_text('extends = "coastal-site"\nreinforcement.nominal_cover = 41')
    (server.folder / "child").mkdir()
    (server.folder / "child/model.toml").write_text('extends = "../base.toml"\nname = "child"\nmember = false')
    tab.open("child")
    tab.sees("nominal cover of 41 mm")
    tab.page.wait_for_timeout(500)
    base.write_text(base.read_text().replace("41", "62"))
    tab.sees("nominal cover of 62 mm")


def test_edits_survive_a_killed_server_and_its_workers_end(open_tab, tmp_path):
    import psutil

    with Server(tmp_path / "jobs") as own:
        tab = open_tab(own)
        tab.start("killed")
        tab.type("Nominal cover (mm)", 55)
        tab.sees("around the nominal cover of 55 mm")
        workers = psutil.Process(own.process.pid).children(recursive=True)
        tab.page.close()
        own.process.kill()
    assert content(tmp_path / "jobs/killed/model.toml")["reinforcement"] == {"nominal_cover": 55}
    left = [each for each in psutil.wait_procs(workers, timeout=5)[1] if each.status() != psutil.STATUS_ZOMBIE]
    assert (bool(workers), left) == (True, [])


def test_a_laboratorys_file_is_corrected_in_the_page_and_stays_as_it_was(tab, server):
    source = FIXTURES / "lab-files/dutch-lab.csv"
    tab.start("laboratory")
    tab.go("Data")
    tab.sees("Add the laboratory's table as it came")
    tab.drop(source)
    tab.type("Built (year or date)", 1984)
    tab.sees("Chloride profiles")
    used = bayescorr.check(server.folder / "laboratory/model.toml").inspection.used()
    tab.sees(f"{len(used)} slices used")
    tab.page.locator(".ag-cell.role-reading").first.click()
    tab.press("Leave out")
    tab.answer("Reason", "The <b>sample</b> was wet", "Leave out")
    expect(tab.page.locator(".ag-cell.role-left-out")).to_have_count(1)
    skipped = bayescorr.check(server.folder / "laboratory/model.toml").inspection.skipped
    assert any(each.reason.endswith("by the engineer: The <b>sample</b> was wet") for each in skipped)
    assert tab.unlabelled_controls() == []
    tab.drop(source)
    tab.sees("dutch-lab.csv is here already")
    tab.choose("Kind", "Cover")
    tab.sees("Cover: dutch-lab.csv")
    tab.settled()
    tab.choose("Kind", "Chloride")
    expect(tab.page.locator(".ag-cell.role-left-out")).to_have_count(1)
    tab.press("Use it again")
    expect(tab.page.locator(".ag-cell.role-left-out")).to_have_count(0)
    assert (server.folder / "laboratory/files/dutch-lab.csv").read_bytes() == source.read_bytes()


def test_files_that_are_dropped_together_all_arrive_and_ask_for_what_they_lack(tab, server):
    tab.start("batch")
    tab.go("Data")
    names = ["cover-scanner.csv", "dutch-lab.csv", "excel-ate-my-depths.csv", "us-deck-wide.txt"]
    tab.drop([FIXTURES / "lab-files" / name for name in names])
    expect(tab.page.locator(".tab")).to_have_count(len(names))
    tab.sees("Choose its Unit under Data")
    tab.choose("Unit", "lb/yd3")
    tab.type("Binder content (kg/m³)", 350)
    tab.type("Built (year or date)", 1984)
    tab.press("Stop using excel-ate-my-depths.csv")
    tab.sees("slices used")
    assert len(bayescorr.check(server.folder / "batch/model.toml").inspection.tables) == 3


def test_pasted_cells_show_all_their_problems_at_their_cells(tab, server):
    tab.start("pasted")
    tab.go("Data")
    tab.press("Paste cells")
    tab.answer("Cells", "Spot\tDekking\tOther\n<script>x</script>\t4O\t4.1\nb\t45\t4.4\nc\t-3\t3.9\n", "Add")
    expect(tab.page.locator(".ag-cell.role-problem")).to_have_text(["4O", "-3"])
    expect(tab.cell("<script>x</script>")).to_be_visible()
    tab.press("Cell B4")
    tab.sees('B4: "-3" is negative')
    tab.page.get_by_text("Columns", exact=True).click()
    tab.choose("Readings", "Other")
    tab.choose("Unit", "cm")
    tab.sees("3 readings used")
    assert [each.value for each in bayescorr.read_inspection(server.folder / "pasted/model.toml").used()] == [
        41,
        44,
        39,
    ]


def test_a_zone_is_drawn_on_the_users_own_drawing(tab, server, tmp_path):
    path = example(server, tab, "survey", "drawn")
    tab.go("Plan")
    (tmp_path / "fake.png").write_text("<svg onload=alert(1)>")
    tab.drop(tmp_path / "fake.png")
    tab.sees("is no PNG or JPEG image")
    Image.new("RGB", (300, 140), (255, 0, 255)).save(tmp_path / "deck.png")
    tab.drop(tmp_path / "deck.png")
    expect(tab.field("Covers a width of (m)")).to_be_visible()
    tab.press("Delamination")
    at_the_middle = "c => [...c.getContext('2d').getImageData(c.width / 4, c.height / 2, 1, 1).data]"
    canvas = tab.page.get_by_role("img", name="The slab's plan")
    tab.until(lambda: canvas.evaluate(at_the_middle) == [255, 0, 255, 255])
    tab.press("Draw a new zone")
    tab.answer("Name", "ramp", "Draw")
    scale = (canvas.bounding_box()["width"] - 52) / 30
    for x, y in ((0, 0), (10, 0), (10, 7), (0, 7)):
        canvas.click(position={"x": 40 + scale * x, "y": 10 + scale * (14 - y)})
    tab.press("Finish")
    expect(tab.field("Corners of rest")).to_be_visible()
    assert content(path)["zones"]["ramp"]["outline"] == [[0, 0], [10, 0], [10, 7], [0, 7]]
    assert bayescorr.check(path).model.in_zone("ramp").area == pytest.approx(70)
    tab.type("Corners of ramp", "0, 0; 5, 5; 5, 0; 0, 5")
    expect(tab.page.locator(".q-field--error")).to_contain_text("Its edges cross")
