from hubcore.ui.plan.page import plan_page

plan_page()
