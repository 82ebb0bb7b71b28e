"""The peaks of the published tests that `physical_tests` runs."""

from physical_tests import all_tests

from . import REGRESSION, Comparison

_NOTES = {
    "Reynolds (2015)": "Under each slab's own record, or for one the nearest. Inferred: the clear span and the bars.",
    "Saatci (2007)": "Under a striker. Overhangs are left out. Those outside the validity fail the check on shear.",
    "Ando et al. (2000)": "Under a striker, with peaks read off plots. Those outside the validity fail the check on "
    "shear, and two of them did break in shear.",
    "Wu et al. (2023)": "Bursts at 0.43 m/kg^(1/3), whose load is far from uniform. No pressure was measured.",
    "Hayman (2014)": "Third-scale walls with more bars than the manual allows. Depth and density are inferred.",
    "Nassr (2012)": "Nominal sections without fillets. The supports may have moved in shot 3.",
    "Hoffmeister et al. (2015)": "Thin sheeting, whose section is partly assumed. Its suction is left out.",
    "Langdon (2003)": "Thin corrugations on flexible ends. An inferred peak is the permanent set plus the yield "
    "displacement. Local buckling is on the unsafe side, and is flagged only where the section's plates are given.",
    "Poulin (2019)": "Elastic timber panels of measured mass and stiffness: the error of a test and its pulse alone.",
}


def peaks(tests, which=""):
    for (source, counted), own in tests.groupby(["source", "counted"], sort=False):
        title = ", ".join(filter(None, ["peak", which, "" if counted == "yes" else counted]))
        found, cases = (own["calculated"], own["measured"]), own["test"].tolist()
        yield Comparison("tests", title, f"{source}, second-hand", *found, REGRESSION, cases, note=_NOTES[source])


def peaks_of(member):
    return peaks(all_tests().query("member == @member"))
