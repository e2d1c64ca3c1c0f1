"""The studies of Barra, Afkhami and Kondic, "Interfacial dynamics of thin viscoelastic films and
drops" (2016), from this solver's own runs."""
