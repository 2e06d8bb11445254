#!/usr/bin/python3
"""Asks the quickstart's gateway by SOAP what the ERP calls the DCS's P-101. It needs python3-zeep."""
# mypy: allow-untyped-calls
import os

import zeep
from zeep.wsse.username import UsernameToken

client = zeep.Client(os.environ["GATEWAY"] + "/soap?wsdl", wsse=UsernameToken(*os.environ["LOGIN"].split(":")))
home = dict(RegistryID="Plant", CategoryID="Equipment", CategorySourceID="Site")
pump = dict(home, EntryIDInSource="P-101", EntrySourceID="DCS")
found = client.service.GetEquivalentEntries(EntryIdentifier=[pump], TargetSourceID=["ERP"])
print([entry.IDInSource._value_1 for entry in found[0].Category[0].Entry])
