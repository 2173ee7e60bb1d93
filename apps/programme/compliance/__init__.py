"""Rules as data, and each gate's and standby power source's standing under them.

`selectors.compliance_in(site, *twelve_months_before(inspection))` gives what a yearly statement says, and
`presenting` lays it out.
"""
