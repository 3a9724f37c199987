description: A made-up supply and tariff. With no sections listed, any line is one section.
feedBackKW: 500
transferEfficiencyPercent: 92
tariff:
  currency: EUR
  perKWh: 0.11
  periods:
    - { from: "07:00", to: "20:00", perKWh: 0.17 }
  feedBackPerKWh: 0.04
  demandPerKWYear: 95
