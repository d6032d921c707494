"""From a shipment export to the board's report, on a laptop's screen."""

from playwright.sync_api import expect

from hubcore.paths import SAMPLES
from tests.present.awkward import pdf_text


def test_a_shipment_export_becomes_a_business_case_a_report_and_three_hand_offs(planner):
    page = planner.page
    page.set_viewport_size({"width": 1366, "height": 768})
    planner.open().click("Upload your freight")
    planner.upload({"export.csv": (SAMPLES / "europe-shipments" / "shipments.csv").read_bytes()})
    expect(page.get_by_text("I read 9,000 shipments from 2 March 2026 to 29 March 2026")).to_be_in_viewport()

    decision = planner.click("Make the business case").decision
    assert "Optimal" in planner.proof.inner_text()
    assert decision.startswith("Build 4 terminals, led by Duisburg, DE and Milano, IT. Investing €60M")
    for part in (".decision", ".figures", ".terminals", "iframe[title*='folium']"):
        expect(page.locator(part)).to_be_in_viewport(ratio=1)
    expect(planner.map().locator(".legend")).to_contain_text("Service")
    worth, lifts = planner.figures["Net present value"], page.locator(".lifts").first.inner_text().split()[2]

    first_page = pdf_text(planner.download("Board report").read_bytes()).partition("Page 1")[0]
    assert all(words in first_page for words in (decision, worth, "Three things that could make this wrong"))

    planner.click("Size yard")
    assert "Duisburg, DE" in planner.decision
    assert lifts in planner.decision
    assert "Duisburg, DE" in planner.go("Plan", "Business case").click("Test rivals").decision
    assert "chassis" in planner.go("Plan", "Business case").click("Plan chassis").decision
